import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { giveHeadStart } from "../lib/git/head-start.ts";
import { cachePathOf, compileBundle, loadBundle } from "./build/code-cache.ts";

const argv = process.argv.slice(2);
const needsNoGitHere = argv.some((word) => /^(-C|--directory|(--version|--help|-h)$)/.test(word));
const headStart = needsNoGitHere ? undefined : giveHeadStart();
const path = join(__dirname, "main.cjs");
// The build compiles the bundle ahead of time, for the Node that it ran on.
const cache = cachePathOf(path, ["", "ls"].includes(argv.join(" ")) ? "ls" : "all");
loadBundle(compileBundle(path, existsSync(cache) ? readFileSync(cache) : undefined), path, require)
  .main(argv, headStart)
  // All output has been written by now, and an orderly end would only wait for Git to notice that it is over.
  .then(process.exit);
