// Requests to the server.

const OVERTAKEN = 409;
const RETRY_MILLISECONDS = 150;

export function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

// Throws an error in the server's own words.
async function send(path, body) {
  let response;
  try {
    response = await fetch(path, { method: "POST", body: JSON.stringify(body) });
  } catch {
    throw new Error(
      `harvestflow does not answer. Start it again with --port ${location.port}, and open the address that it prints.`,
    );
  }
  if (response.ok) return response;
  throw Object.assign(new Error(await response.text()), { status: response.status });
}

export async function post(path, body = {}) {
  return (await send(path, body)).json();
}

// A busy server drops a waiting request for a later one, which may be from another tab. So this asks again for as long
// as the result `isWanted`, and otherwise gives null.
export async function postUntilServed(path, body, isWanted = () => true) {
  while (isWanted()) {
    try {
      return await send(path, body);
    } catch (error) {
      if (error.status !== OVERTAKEN) throw error;
    }
    await pause(RETRY_MILLISECONDS);
  }
  return null;
}
