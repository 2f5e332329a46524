//! Connections and requests: checks each, reads its body within limits, and hands it to a thread that may block.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use bytes::Bytes;
use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::{Body, Incoming};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, StatusCode, header};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

use super::guard::Guard;
use super::reply::{Refusal, Reply};
use super::routes::Routes;
use crate::error::Error;

const MOST_BODY_BYTES: usize = 16 << 20;
/// A browser opens six. Any beyond the limit wait for one to close.
const MOST_CONNECTIONS: usize = 64;
/// For a request's headers, and again for its body. It also closes idle connections.
const READ_TIMEOUT: Duration = Duration::from_secs(30);
const PAUSE: Duration = Duration::from_millis(100);

pub(super) fn listen(
    listener: std::net::TcpListener,
    guard: Guard,
    routes: Arc<Routes>,
    stop: &AtomicBool,
) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let served = runtime.block_on(async {
        tokio::spawn(accept(TcpListener::from_std(listener)?, Arc::new(guard), routes));
        while !stop.load(Ordering::Relaxed) {
            sleep(PAUSE).await;
        }
        Ok(())
    });
    // An evaluation cannot be interrupted, and nobody is left to read its answer.
    runtime.shutdown_background();
    served
}

async fn accept(listener: TcpListener, guard: Arc<Guard>, routes: Arc<Routes>) {
    let permits = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    while let Ok(permit) = Arc::clone(&permits).acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            // Such as too many open files, which may pass.
            sleep(PAUSE).await;
            continue;
        };
        let connection = serve_connection(stream, Arc::clone(&guard), Arc::clone(&routes));
        tokio::spawn(async move {
            connection.await;
            drop(permit);
        });
    }
}

async fn serve_connection(stream: TcpStream, guard: Arc<Guard>, routes: Arc<Routes>) {
    // Without this an answer can wait 40 ms for the last one to be acknowledged.
    let _ = stream.set_nodelay(true);
    let service = service_fn(|request| async {
        let reply = serve_request(request, &guard, Arc::clone(&routes)).await;
        Ok::<_, Infallible>(reply.unwrap_or_else(Refusal::into_reply))
    });
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(READ_TIMEOUT);
    // A connection that fails has nobody to tell.
    let _ = builder.serve_connection(TokioIo::new(stream), service).await;
}

async fn serve_request(request: Request<Incoming>, guard: &Guard, routes: Arc<Routes>) -> Result<Reply, Refusal> {
    let (head, body) = request.into_parts();
    let cookie = guard.admit(&head)?;
    let body = read_body(body).await?;
    let handled = tokio::task::spawn_blocking(move || routes.handle(&head.method, head.uri.path(), &body)).await;
    let mut reply = handled.map_err(|panic| Error::Internal(panic.to_string()))??;
    if let Some(cookie) = cookie {
        reply.headers_mut().insert(header::SET_COOKIE, cookie);
    }
    Ok(reply)
}

async fn read_body(body: Incoming) -> Result<Bytes, Refusal> {
    let too_large = || {
        let message = format!("The request is larger than the limit of {} MB.", MOST_BODY_BYTES >> 20);
        Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, message)
    };
    if body.size_hint().lower() > MOST_BODY_BYTES as u64 {
        return Err(too_large());
    }
    match timeout(READ_TIMEOUT, Limited::new(body, MOST_BODY_BYTES).collect()).await {
        Ok(Ok(collected)) => Ok(collected.to_bytes()),
        Ok(Err(error)) if error.is::<LengthLimitError>() => Err(too_large()),
        Ok(Err(error)) => Err(Refusal::new(StatusCode::BAD_REQUEST, format!("The request cannot be read: {error}"))),
        Err(_) => Err(Refusal::new(StatusCode::REQUEST_TIMEOUT, "The request took too long to arrive.")),
    }
}
