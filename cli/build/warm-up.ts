import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { World } from "../../fixtures/world.ts";
import { cachePathOf, compileBundle, loadBundle } from "./code-cache.ts";

// V8 compiles a function when it is first called. So the daily commands run once in a scratch repository, and
// the code cache holds what they needed: all of it would take longer to load than it saves. A plain `ls` has a
// smaller one of its own.
const path = resolve("dist/main.cjs");
const script = compileBundle(path);
const { main } = loadBundle(script, path, createRequire(path));
const world = new World();
const home = process.cwd();
try {
  const { repo } = world;
  const stack = (...args: string[]) => main(args);
  process.env = { ...world.tick() };
  process.chdir(repo.path);
  repo.branches("a");
  await repo.stack("push");
  repo.branches("b");
  world.commitOnRemote("main", "T", { "A.txt": "A\n" });
  repo.git("fetch");
  await stack("ls");
  writeFileSync(cachePathOf(path, "ls"), script.createCachedData());

  await stack("push");
  for (const command of [["amend", "2"], ["absorb"]]) {
    repo.stage({ "B.txt": `${command}\n` });
    await stack(...command);
  }
  await stack("restack", "--trunk");
  await stack("sync");
} finally {
  writeFileSync(cachePathOf(path, "all"), script.createCachedData());
  process.chdir(home);
  await world.close();
}
