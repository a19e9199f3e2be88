import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";

const FOLDERS = ["--git-dir", "--git-common-dir", "--git-path", "objects", "--git-path", "hooks"];

/** What opening any repository asks of Git. None waits for another. */
export const OPENING = {
  refs: ["for-each-ref", "--format=%(objectname) %(refname) %(symref)", "refs/heads", "refs/remotes"],
  objects: ["cat-file", "--batch"],
  config: ["config", "-z", "--list"],
  location: [
    "rev-parse",
    "--show-object-format",
    "--path-format=absolute",
    ...FOLDERS,
    "--is-inside-work-tree",
    "--show-cdup",
  ],
} as const;

/** Processes that are running already, by their arguments. */
export type HeadStart = Map<string, ChildProcessWithoutNullStreams>;

/**
 * Starts those processes here, so that Git works while the rest of the program loads. They have to be claimed
 * before the event loop turns, or their output is lost; any that are not are let go.
 */
export function giveHeadStart(): HeadStart {
  const env = { ...process.env, LANGUAGE: "en" };
  const started: HeadStart = new Map(
    Object.values(OPENING).map((args) => [args.join(" "), spawn("git", args, { env }).on("error", () => {})]),
  );
  setImmediate(() => {
    for (const child of started.values()) child.stdin.on("error", () => {}).end();
    started.clear();
  });
  return started;
}
