import { once } from "node:events";
import { createServer } from "node:http";
import { PASSWORD } from "../../fixtures/forge/accounts.ts";
import { onForges, pullsOn, scenario } from "../../fixtures/scenario.ts";

const VARIABLES = {
  gitlab: "GITLAB_TOKEN",
  gitea: "GITEA_TOKEN",
  live: "GITEA_TOKEN",
  "bitbucket-server": "BITBUCKET_TOKEN",
};

/** Leaves only a remote on a neutral host. A stand-in serves no Git, so its URL is rewritten to the bare repository. */
function asFreshlyCloned({ repo, remote }, origin, repository, servesGit = false) {
  repo.git("config", "--global", "--remove-section", "stack");
  repo.git("remote", "set-url", "origin", `${origin}/${repository}.git`);
  if (!servesGit) repo.git("config", `url.${remote.path}.insteadOf`, `${origin}/${repository}.git`);
}

function storeCredential(repo, origin, password) {
  const answer = `grep -qx host=${new URL(origin).host} && echo username=author && echo password=${password}`;
  repo.git("config", "credential.helper", `!f() { ${answer}; }; f`);
}

onForges(Object.keys(VARIABLES), "a neutral host is asked what it is", async (scene) => {
  const { t, repo, forge, kind, refuses } = scene;
  const origin = forge.origin ?? new URL(forge.url).origin;
  asFreshlyCloned(scene, origin, forge.repository, kind === "live");
  repo.branches("a");
  const refusal = await refuses(
    repo,
    ["submit"],
    5,
    new RegExp(`has no credential for it[\\s\\S]*Set ${VARIABLES[kind]}`),
  );
  t.same(forge.requests, [], "the token in the variable went nowhere");

  storeCredential(repo, origin, "wrong");
  await refuses(repo, ["submit"], 4, /did not accept the token or password that Git has[\s\S]*_TOKEN/);
  storeCredential(repo, origin, kind === "gitlab" ? forge.token : PASSWORD);
  t.match(
    await repo.stack("submit"),
    /\n {2}git config stack.forge [\w-]+\n {2}git config stack.apiUrl http:/,
  );
  t.equal(pullsOn(forge), "1:a>main");
  await repo.stack("abandon", "--yes");
  t.equal(pullsOn(forge), "1:a>main(CLOSED)", "a command that can do without a forge finds it too");

  repo.git("config", "--unset", "credential.helper");
  await repo.followHint(refusal, /stack.forge/);
  t.match(await repo.json("ls", "--forge"), { version: 1 }, "the remote's scheme and port are kept");
});

scenario("a host that is no forge gets no token, and is asked only when that could help", async (scene) => {
  const { t, repo, refuses } = scene;
  const seen = [];
  const server = createServer((request, response) => {
    seen.push(request.headers.authorization);
    response.writeHead(200).end("<html>Welcome</html>");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.teardown(() => server.close());
  const origin = `http://127.0.0.1:${server.address().port}`;
  repo.git("config", "--global", "stack.draft", "false");
  asFreshlyCloned(scene, origin, "acme/app");
  repo.branches("a");
  const user = repo.with({ GITEA_TOKEN: "secret", GH_TOKEN: "secret", GITLAB_TOKEN: "secret" });
  await user.stack("sync");
  t.same(seen, []);
  storeCredential(repo, origin, "secret");
  await refuses(user, ["submit"], 5, /No forge is known/);
  t.same([...new Set(seen)], [undefined]);
});

onForges(["azure"], "an older server, a helper that needs the path, and a narrow token", async (scene) => {
  const { t, repo, remote, forge, refuses } = scene;
  const url = `${forge.url}/acme/shop/_git/app`;
  repo.git("remote", "set-url", "origin", url);
  repo.git("config", `url.${remote.path}.insteadOf`, url);
  repo.git("config", "credential.useHttpPath", "true");
  repo.git(
    "config",
    "credential.helper",
    `!f() { grep -q ^path=acme/ && echo username=x && echo password=${forge.token}; }; f`,
  );
  Object.assign(forge.settings, { apiVersion: "6.0", scopes: ["vso.code_write"] });
  const user = repo.with({ AZURE_DEVOPS_EXT_PAT: undefined });
  repo.branches("a");
  await refuses(user, ["submit", "--reviewer", "reviewer"], 4, /scope Identity/);
  await user.stack("submit");
  await user.stack("land", "--yes");
  t.equal(pullsOn(forge), "1:a>main(MERGED)");
});

onForges(
  ["bitbucket-server"],
  "a 401 for someone who is signed in gives its reason",
  async ({ repo, forge, refuses }) => {
    repo.branches("a");
    await repo.stack("submit");
    forge.settings.mayMerge = false;
    await refuses(repo, ["land", "--yes"], 4, /You are not permitted to merge/);
  },
);
