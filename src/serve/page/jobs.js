// Starts and stops the jobs that run in the background, and follows their progress.

import { currentQuestion } from "./answers.js";
import { pause, post } from "./server.js";
import { complain, state, tell, update } from "./state.js";

const POLL_MILLISECONDS = 250;

export const JOB_NAMES = { stress: "stress test", search: "search" };

export function runningJob() {
  return Object.keys(state.jobs).find((kind) => state.jobs[kind].state === "running");
}

let isFollowing = false;

async function follow(path, body) {
  try {
    update({ jobs: await post(path, body) });
  } catch (error) {
    return complain(error.message);
  }
  if (isFollowing) return;
  isFollowing = true;
  while (runningJob()) {
    const kind = runningJob();
    await pause(POLL_MILLISECONDS);
    // The page says elsewhere that the server cannot be reached.
    update({ jobs: await post("/jobs").catch(() => state.jobs) });
    const hasEndedUnseen = runningJob() !== kind && state.tab !== kind;
    if (hasEndedUnseen && !state.message?.isFault) tell(`The ${JOB_NAMES[kind]} has ended. Its tab has the result.`);
  }
  isFollowing = false;
}

// A job goes on through a reload of the page.
export function findJobs() {
  follow("/jobs");
}

export function startJob(kind, settings) {
  update({ message: null });
  follow(`/${kind}`, { question: currentQuestion(), settings });
}

export function stopJob() {
  follow("/stop");
}
