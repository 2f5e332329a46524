// Asks for an answer after each edit. An answer is shown only if no later one has been.

import { activeChanges, currentChanges, meetingInWords } from "./changes.js";
import { currentDraft, currentPlan, isEdited } from "./edits.js";
import { pause, postUntilServed } from "./server.js";
import { state, update } from "./state.js";

const QUIET_MILLISECONDS = 250;

export function currentQuestion() {
  const { meeting, response } = state.edits;
  return {
    file: currentPlan().file,
    draft: currentDraft(),
    changes: currentChanges(),
    meeting: meeting === "response" ? response : meeting,
  };
}

function questionInWords() {
  const name = isEdited(currentPlan()) ? `${currentDraft().name}, edited` : currentDraft().name;
  return [name, ...activeChanges().map(({ words }) => words), meetingInWords()].filter(Boolean).join("; ");
}

async function requestAnswer(question, baseline, isWanted) {
  const response = await postUntilServed("/answer", { question, baseline }, isWanted);
  return response?.json();
}

let lastAsked = 0;
let lastShown = 0;
let lastRequest = Promise.resolve();

async function ask() {
  lastAsked += 1;
  const number = lastAsked;
  update({ isWorking: true });
  // The server can work on two edits at once. Its second place is kept for the edit at which the hand comes to rest.
  await Promise.race([lastRequest, pause(QUIET_MILLISECONDS)]);
  if (number !== lastAsked) return;
  const subject = questionInWords();
  const baselineWords = state.baseline?.words;
  const request = requestAnswer(currentQuestion(), state.baseline?.figures, () => number === lastAsked);
  lastRequest = request.catch(() => null);
  let result;
  try {
    const answer = await request;
    if (!answer) return;
    result = { answer: { ...answer, subject, baselineWords }, answerFault: null };
  } catch (error) {
    result = { answerFault: error.message };
  }
  if (number < lastShown) return;
  lastShown = number;
  update({ ...result, isWorking: number < lastAsked });
}

function baselineOf(answer, words) {
  return { words: answer.works ? words : `${words}. It breaks rules.`, figures: answer.as_baseline };
}

// The first baseline is the plan as its file has it, with no what-if.
async function pinFile() {
  const { file, draft } = currentPlan();
  const question = { file, draft, changes: { what_ifs: [], others: [] }, meeting: "as-written" };
  // Where this fails there is no baseline, and the answer that follows says why.
  const answer = await requestAnswer(question, null).catch(() => null);
  update({ baseline: answer && baselineOf(answer, `${draft.name}, as it was opened`) });
}

export function pinAnswer() {
  const time = new Date().toLocaleTimeString([], { hour: "2-digit", minute: "2-digit" });
  update({ baseline: baselineOf(state.answer, `${state.answer.subject} (pinned at ${time})`) });
}

let hasStarted = false;
let isPinning = false;
let askedFor = [];

export function askIfChanged() {
  if (!hasStarted && !state.baseline) {
    isPinning = true;
    pinFile().then(() => {
      isPinning = false;
      update();
    });
  }
  hasStarted = true;
  const inputs = [state.edits, state.outline, state.baseline, state.connectionFault === null];
  if (isPinning || inputs.every((input, position) => input === askedFor[position])) return;
  askedFor = inputs;
  ask();
}

// Whether the answer on show is that of the edits on show.
export function isAnswerCurrent() {
  return state.answer !== null && !state.isWorking && !state.answerFault;
}
