import { type ErrorCode, StackError } from "../../../lib/model/stack-error.ts";
import type { Answer, Args, Operation, ResultOf } from "../protocol.ts";
import { element, sentence } from "./element.ts";

export const STOPPED = new StackError("network", "The server has stopped.", ["Run `git stack ui` again."]);

/** Opened at once: it is also how the server knows that this tab is there. */
export const events = new EventSource("events");

export function onEvent<Data>(name: string, hear: (data: Data) => void, signal?: AbortSignal): void {
  events.addEventListener(name, ({ data }) => hear(JSON.parse(data)), { signal });
}

export async function call<Name extends Operation>(name: Name, args: Args): Promise<Answer<ResultOf<Name>>> {
  const response = await fetch(`api/${name}`, { method: "POST", body: JSON.stringify(args) }).catch(() => {
    throw STOPPED;
  });
  if (response.ok) return response.json();
  const { error }: { error: { code: ErrorCode; message: string; hints: string[] } } = await response.json();
  throw new StackError(error.code, error.message, error.hints);
}

export function drawProblem(problem: unknown, tone = "bad"): HTMLElement {
  const { message, hints = [] } = problem as { message: string; hints?: readonly string[] };
  return Object.assign(element(`div.notice.${tone}`, ...[message, ...hints].map(sentence)), {
    role: "alert",
  });
}
