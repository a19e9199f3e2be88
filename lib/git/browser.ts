import { spawn } from "node:child_process";

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: "open", win32: "explorer" };

/** Best effort: the address is always printed too. */
export function openInBrowser(env: Readonly<NodeJS.ProcessEnv>, url: string): void {
  if (!/^https?:\/\//.test(url)) return;
  const program = env.BROWSER || (OPENERS[process.platform] ?? "xdg-open");
  spawn(program, [url], { env, stdio: "ignore", detached: true })
    .on("error", () => {})
    .unref();
}
