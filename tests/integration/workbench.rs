//! `serve`: who gets in, where it writes, its limits, and that its commands give its figures.

use serde_json::{Value, json};

use crate::harness::{Folder, MODEL, PLAN, close, mentions, number};
use crate::server::Server;

const JUICE: &str = "serve models/juice.yaml plans/juice.yaml";

/// About the first plan as its file has it.
fn question(server: &Server) -> Value {
    let files = server.json("/files", &json!({}));
    let plan = &files["outline"]["plans"][0];
    let changes = json!({ "what_ifs": [], "others": [] });
    json!({ "file": plan["file"], "draft": plan["draft"], "changes": changes, "meeting": "as-written" })
}

fn saving(server: &Server, folder: usize, name: &str, may_replace: bool) -> Value {
    let contents = json!({ "plan": question(server)["draft"] });
    json!({ "folder": folder, "file_name": name, "may_replace": may_replace, "contents": contents })
}

#[test]
fn every_route_needs_the_token_or_its_cookie() {
    let folder = Folder::new();
    let server = Server::start(&folder, JUICE);
    let host = server.own_host();
    for line in ["GET /", "GET /?token=0", "GET /main.js", "GET /nothing", "POST /files", "POST /save", "POST /stop"] {
        let reply = server.send(line, &[&host], "");
        assert_eq!(reply.status, 403, "{line}");
        assert!(!reply.head.contains("set-cookie"));
    }
    let page = server.get("/");
    assert_eq!(page.status, 200);
    let cookie = format!("harvestflow-{}={}", server.port, server.token);
    mentions(&page.head, &[&cookie, "HttpOnly", "SameSite=Strict"]);
    mentions(
        &page.head,
        &["content-security-policy: default-src 'none'; script-src 'self';", "frame-ancestors 'none'"],
    );
    assert_eq!(server.send("GET /main.js", &[&host, &format!("Cookie: {cookie}")], "").status, 200);
}

#[test]
fn a_foreign_host_or_origin_is_refused_even_with_the_token() {
    let folder = Folder::new();
    let server = Server::start(&folder, JUICE);
    let line = format!("POST /jobs?token={}", server.token);
    let status = |headers: &[&str]| server.send(&line, headers, "").status;
    assert_eq!(status(&[&server.own_host(), &format!("Origin: http://127.0.0.1:{}", server.port)]), 200);
    assert_eq!(status(&[&format!("Host: other.invalid:{}", server.port)]), 403);
    assert_eq!(status(&[&server.own_host(), "Origin: http://other.invalid"]), 403);
}

#[test]
fn no_request_reads_a_file_by_its_path() {
    let folder = Folder::new();
    folder.write("secret.yaml", "- {target: supply.price, scale: 2}");
    let server = Server::start(&folder, JUICE);
    for path in ["/secret.yaml", "/models/juice.yaml", "/../secret.yaml", "/%2e%2e/secret.yaml", "/page/main.js"] {
        assert_eq!(server.get(path).status, 404, "{path}");
    }
    let mut question = question(&server);
    question["changes"]["what_ifs"] = json!(["secret.yaml"]);
    let reply = server.post("/answer", &json!({ "question": question }));
    assert_eq!((reply.status, reply.body.as_str()), (422, "the model has no what-if `secret.yaml`"));
}

#[test]
fn a_save_stays_in_its_folders_and_spares_the_model() {
    let folder = Folder::new();
    folder.write("outside.yaml", "mine");
    let server = Server::start(&folder, JUICE);
    let refusal = |position: usize, name: &str| {
        let reply = server.post("/save", &saving(&server, position, name, true));
        assert_eq!(reply.status, 422, "{name}");
        reply.body
    };
    mentions(&refusal(1, "../outside.yaml"), &["not the plain name"]);
    mentions(&refusal(1, folder.path("outside.yaml").to_str().unwrap()), &["not the plain name"]);
    mentions(&refusal(2, "outside.yaml"), &["no such folder"]);
    mentions(&refusal(0, "juice.yaml"), &["is an input"]);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../outside.yaml", folder.path("plans/link.yaml")).unwrap();
        mentions(&refusal(1, "link.yaml"), &["is a link"]);
    }
    assert_eq!(folder.read("outside.yaml"), "mine");
    assert_eq!(folder.read("models/juice.yaml"), MODEL);
}

#[test]
fn a_file_is_replaced_only_once_that_is_agreed() {
    let folder = Folder::new();
    let server = Server::start(&folder, JUICE);
    assert_eq!(server.json("/save", &saving(&server, 1, "juice.yaml", false))["is_written"], false);
    assert_eq!(folder.read("plans/juice.yaml"), PLAN);
    assert_eq!(server.json("/save", &saving(&server, 1, "juice.yaml", true))["is_written"], true);
    assert!(folder.read("plans/juice.yaml").starts_with("format: 1\nname: juice\n"));
}

#[test]
fn a_request_that_is_too_large_or_malformed_is_refused() {
    let folder = Folder::new();
    let server = Server::start(&folder, JUICE);
    let line = format!("POST /answer?token={}", server.token);
    let large = server.send(&line, &[&server.own_host(), "Content-Length: 20000000"], "");
    assert_eq!((large.status, large.body.as_str()), (413, "The request is larger than the limit of 16 MB."));
    assert_eq!(server.post("/answer", &json!({ "question": 1 })).status, 400);

    let mut question = question(&server);
    question["draft"]["sites"][0]["built"] = json!(u32::MAX);
    let reply = server.post("/answer", &json!({ "question": question }));
    assert_eq!(reply.status, 422);
    mentions(&reply.body, &["Mill Lane: "]);
}

#[test]
fn one_job_runs_at_a_time_and_a_stopped_one_keeps_its_result() {
    let folder = Folder::new();
    let server = Server::start(&folder, &format!("{JUICE} --threads 1"));
    let long = json!({ "question": question(&server), "settings": { "response": "replan", "runs": 1_000_000 } });
    assert_eq!(server.json("/stress", &long)["stress"]["state"], "running");
    let refused = server.post("/stress", &long);
    assert_eq!(refused.status, 429);
    mentions(&refused.body, &["still running"]);

    let mut jobs = server.json("/stop", &json!({}));
    while jobs["stress"]["state"] == "running" {
        jobs = server.json("/jobs", &json!({}));
    }
    mentions(jobs["stress"]["result"]["content"].as_str().unwrap(), &["PARTIAL, of 1,000,000"]);
}

#[test]
fn the_command_on_show_gives_the_same_gain_in_each_way_of_meeting_a_change() {
    let folder = Folder::new();
    let server = Server::start(&folder, JUICE);
    let mut question = question(&server);
    let keys = json!({ "supplier": "Hill Farm", "year": "2028" });
    question["changes"]["others"] =
        json!([{ "operation": "scale", "target": "supply.annual_capacity", "keys": keys, "value": "0.6" }]);
    let mut gains = Vec::new();
    for meeting in ["as-written", "redo-flows", "fixed"] {
        question["meeting"] = json!(meeting);
        let answer = server.json("/answer", &json!({ "question": question }));
        let arguments = answer["command"].as_str().unwrap().strip_prefix("harvestflow ").unwrap();
        let gain = number(&answer["as_baseline"]["figures"]["Gain"]);
        close(gain, number(&folder.run(&format!("{arguments} --json")).json()["gain"]));
        assert!(!gains.contains(&gain), "{meeting} made no difference");
        gains.push(gain);
    }
}

#[test]
fn a_faulty_file_or_a_taken_port_is_an_error_at_the_start() {
    let folder = Folder::new();
    let missing = folder.run("serve models/juice.yaml nothing.yaml --no-open");
    assert_eq!((missing.status, missing.out.as_str()), (2, ""));
    mentions(&missing.err, &["nothing.yaml: cannot be read"]);

    let server = Server::start(&folder, JUICE);
    let taken = folder.run(&format!("{JUICE} --no-open --port {}", server.port));
    assert_eq!(taken.status, 2);
    mentions(&taken.err, &[&format!("cannot listen on port {}", server.port)]);
}

#[test]
#[cfg(unix)]
fn a_signal_ends_the_server_with_status_0() {
    let folder = Folder::new();
    let mut server = Server::start(&folder, JUICE);
    std::process::Command::new("sh").args(["-c", &format!("kill {}", server.process.id())]).status().unwrap();
    assert_eq!(server.process.wait().unwrap().code(), Some(0));
}
