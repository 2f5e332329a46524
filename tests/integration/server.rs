//! A running `harvestflow serve`, and plain HTTP requests to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::process::{Child, Stdio};

use serde_json::Value;

use crate::harness::Folder;

/// It is killed when it is dropped.
pub struct Server {
    pub process: Child,
    /// The first line of its output.
    pub address: String,
    pub port: u16,
    pub token: String,
}

pub struct Reply {
    pub status: u16,
    pub head: String,
    pub body: String,
}

impl Server {
    /// `arguments` begin with `serve`.
    pub fn start(folder: &Folder, arguments: &str) -> Self {
        let mut command = folder.command(arguments);
        if !arguments.contains("--no-open") {
            command.arg("--no-open");
        }
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let mut server = Self { process, address: line.trim_end().into(), port: 0, token: String::new() };
        let parts = server.address.strip_prefix("http://127.0.0.1:").and_then(|rest| rest.split_once("/?token="));
        let (port, token) = parts.unwrap_or_else(|| panic!("`{arguments}` printed no address, but `{line}`"));
        server.port = port.parse().unwrap();
        server.token = token.into();
        server
    }

    pub fn own_host(&self) -> String {
        format!("Host: 127.0.0.1:{}", self.port)
    }

    /// Sends just these headers. `line` is the method and the path.
    pub fn send(&self, line: &str, headers: &[&str], body: &str) -> Reply {
        let mut stream = TcpStream::connect((Ipv4Addr::LOCALHOST, self.port)).unwrap();
        let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
        stream.write_all(format!("{line} HTTP/1.1\r\nConnection: close\r\n{headers}\r\n{body}").as_bytes()).unwrap();
        let mut text = String::new();
        stream.read_to_string(&mut text).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        Reply { status: head.split(' ').nth(1).unwrap().parse().unwrap(), head: head.into(), body: body.into() }
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send(&format!("GET {path}?token={}", self.token), &[&self.own_host()], "")
    }

    pub fn post(&self, path: &str, body: &Value) -> Reply {
        let body = body.to_string();
        let length = format!("Content-Length: {}", body.len());
        self.send(&format!("POST {path}?token={}", self.token), &[&self.own_host(), &length], &body)
    }

    /// For a request that must succeed.
    #[track_caller]
    pub fn json(&self, path: &str, body: &Value) -> Value {
        let reply = self.post(path, body);
        assert_eq!(reply.status, 200, "{path}: {}", reply.body);
        serde_json::from_str(&reply.body).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
