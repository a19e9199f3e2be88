import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import type { Git } from "./git.ts";
import type { Ran } from "./worktree/scratch-worktree.ts";

const LONGEST_OUTPUT = 20_000;
const GRACE_MS = 1000;

/** Runs a line for the shell to its end. It gets a process group of its own, so that stopping it stops all that it started. */
export function runStoppable(
  { cwd, env }: Git,
  command: string,
  options: { input: string; onLine: (line: string) => void; signal?: AbortSignal },
): Promise<Ran> {
  const child = spawn("sh", ["-c", `exec 2>&1\n${command}`], { cwd, env, detached: true });
  const stop = () => {
    try {
      if (child.pid) process.kill(-child.pid);
    } catch {
      // It has ended already.
    }
  };
  options.signal?.addEventListener("abort", stop);
  process.once("exit", stop);
  let output = "";
  const streams = [child.stdout, child.stderr];
  for (const input of streams) {
    createInterface({ input }).on("line", (line) => {
      output = `${output}${line}\n`.slice(-LONGEST_OUTPUT);
      options.onLine(line);
    });
  }
  child.stdin.on("error", () => {}).end(options.input);
  // A server that it left running would hold its output open for ever.
  child.on("exit", () => {
    for (const stream of streams) setTimeout(() => stream.destroy(), GRACE_MS).unref();
  });
  return new Promise<Ran>((resolve, reject) => {
    child.on("error", reject).on("close", (status) => resolve({ status: status ?? 128, output }));
  }).finally(() => {
    options.signal?.removeEventListener("abort", stop);
    process.off("exit", stop);
  });
}
