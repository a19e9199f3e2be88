import fc from "fast-check";
import tap from "tap";
import { runs } from "../../fixtures/property.ts";
import { scenario } from "../../fixtures/scenario.ts";
import { parseRemoteUrl } from "../git/refs/remote-url.ts";
import { inSession } from "../session/session.ts";
import { findSite } from "./site.ts";
import { findCredential } from "./token.ts";

/** These look at configuration only: no request is made. */
const opened = ({ repo, world }, env, read) =>
  inSession("test", { cwd: repo.path, env: { ...world.env, ...env } }, (session) => read(session.repo));

scenario("the forge is found from the remote's URL", async (scene) => {
  const { t, repo, world } = scene;
  repo.script("../ssh", '[ "$1 $2" = "-G work" ] && echo "hostname github.com"');
  repo.git("config", "core.sshCommand", `${world.root}/ssh`);
  repo.git("config", "url.https://github.com/.insteadOf", "gh:");
  repo.git("config", "url./mirror/.insteadOf", "https://github.com/mirrored/");
  const expected = {
    "git@github.com:acme/app.git": "https://api.github.com acme/app",
    "https://user:secret@github.com/acme/app/": "https://api.github.com acme/app",
    "ssh://git@ssh.github.com:443/acme/app": "https://api.github.com acme/app",
    "work:acme/app.git": "https://api.github.com acme/app",
    "gh:acme/app": "https://api.github.com acme/app",
    "https://github.com/mirrored/app": "https://api.github.com mirrored/app",
    "https://acme.ghe.com/acme/app": "https://api.acme.ghe.com acme/app",
    "https://github.example.com:8443/acme/app": "https://github.example.com:8443/api acme/app",
    "ssh://git@github.example.com:2222/acme/app": "https://github.example.com/api acme/app",
    "https://example.com/acme/app": undefined,
    "git@codeberg.org:acme/app.git": "https://codeberg.org/api/v1 acme/app",
    "https://gitea.example.com:3000/code/acme/app": "https://gitea.example.com:3000/code/api/v1 acme/app",
    "git@bitbucket.org:acme/app.git": "https://api.bitbucket.org/2.0 acme/app",
    "https://git.example.com/code/scm/~me/app.git": "https://git.example.com/code/rest ~me/app",
    "ssh://git@bitbucket.example.com:7999/key/app.git": "https://bitbucket.example.com/rest key/app",
    "https://acme@dev.azure.com/acme/Caf%C3%A9%20Shop/_git/app": "https://dev.azure.com acme/Café Shop/app",
    "https://dev.azure.com/acme/_git/app": "https://dev.azure.com acme/app/app",
    "git@ssh.dev.azure.com:v3/acme/shop/app": "https://dev.azure.com acme/shop/app",
    "acme@vs-ssh.visualstudio.com:v3/acme/shop/app": "https://dev.azure.com acme/shop/app",
    "https://acme.visualstudio.com/DefaultCollection/shop/_git/app": "https://dev.azure.com acme/shop/app",
    "https://example.com/tfs/Main/shop/_git/app": "https://example.com/tfs Main/shop/app",
    "https://example.com/tfs/Main/_git/app": "https://example.com/tfs Main/app/app",
    "ssh://example.com:22/tfs/Main/shop/_ssh/app": "https://example.com/tfs Main/shop/app",
    "ssh://acme@vs-ssh.visualstudio.com:22/shop/_ssh/app": "https://dev.azure.com acme/shop/app",
    "http://gitea.example.com:3000/acme/app": "http://gitea.example.com:3000/api/v1 acme/app",
    "https://example.com/acme/shop/_git/app": "https://example.com acme/shop/app",
  };
  for (const [url, site] of Object.entries(expected)) {
    repo.git("config", "remote.origin.url", url);
    const found = await opened(scene, {}, findSite);
    t.equal(found && `${found.apiUrl} ${found.repository}`, site, url);
  }
  repo.git("config", "stack.reviewCommand", "true");
  t.equal(await opened(scene, {}, findSite), undefined, "a review command stays in use");
  repo.git("config", "stack.apiUrl", "http://example.com/api");
  await t.rejects(opened(scene, {}, findSite), { code: "config", message: /https/ });
});

scenario("a setting that is missing is not said to be wrong", async (scene) => {
  for (const forge of ["github", "azure"]) {
    scene.repo.git("config", "stack.forge", forge);
    await scene.t.rejects(opened(scene, {}, findSite), {
      code: "config",
      message: /stack.repository is not set/,
    });
  }
});

scenario("a token goes only to its own host", async (scene) => {
  const tokenFor = (host, env) =>
    opened(scene, env, (repo) =>
      findCredential(repo, { kind: "github", host, apiUrl: `https://${host}` }).then(
        ({ token }) => token,
        () => undefined,
      ),
    );
  const both = { GITHUB_TOKEN: "cloud", GH_ENTERPRISE_TOKEN: "enterprise" };
  scene.t.equal(await tokenFor("github.com", both), "cloud");
  scene.t.equal(await tokenFor("github.example.com", both), "enterprise");
  scene.t.equal(await tokenFor("github.example.com", { ...both, GH_HOST: "other.example.com" }), undefined);
  scene.t.equal(await tokenFor("github.com", { GH_ENTERPRISE_TOKEN: "enterprise" }), undefined);
});

scenario("over plain HTTP a token from a variable needs stack.apiUrl", async (scene) => {
  const { t, repo } = scene;
  const tokenOf = () =>
    opened(
      scene,
      { GITEA_TOKEN: "variable" },
      async (opened) => (await findCredential(opened, await findSite(opened))).token,
    );
  repo.git("remote", "set-url", "origin", "http://me:own@gitea.example.com:3000/acme/app");
  t.equal(await tokenOf(), "own");
  repo.git("config", "stack.apiUrl", "http://gitea.example.com:3000/api/v1");
  t.equal(await tokenOf(), "variable");
  repo.git("config", "stack.apiUrl", "https://other.example.com/api/v1");
  t.equal((await opened(scene, {}, findSite)).remoteUrl, undefined, "Git's credential goes to no other host");
});

scenario("glab's login is the one for that instance", async (scene) => {
  const { t, repo, world } = scene;
  const answers = [
    '*"api_host --host gitlab.example.com") echo api.lab.example.com',
    '*"token --host gitlab.example.com") echo own',
    '"config get token"*) echo top',
  ];
  repo.script("../bin/glab", `case "$*" in ${answers.join(" ;; ")} ;; esac`);
  repo.git("remote", "set-url", "origin", "https://gitlab.example.com/acme/app");
  const tokenFor = (apiHost) => {
    repo.git("config", "stack.apiUrl", `https://${apiHost}/api/v4`);
    const env = { PATH: `${world.root}/bin:${world.env.PATH}` };
    return opened(scene, env, async (opened) => findCredential(opened, await findSite(opened))).then(
      ({ token }) => token,
      () => undefined,
    );
  };
  t.equal(await tokenFor("api.lab.example.com"), "own");
  t.equal(await tokenFor("other.example.com"), undefined);
  t.equal(await tokenFor("gitlab.com"), "top");
});

tap.test("every way of writing an address reads back", async (t) => {
  const word = fc.stringMatching(/^[a-z][a-z0-9-]{1,8}$/);
  const forms = fc.constantFrom(
    "https://H/P",
    "https://u:p@H:8443/P.git",
    "ssh://git@H:22/P/",
    "git@H:P.git",
    "H:/P",
    "git://H/P",
  );
  const property = fc.property(
    forms,
    word,
    fc.array(word, { minLength: 2, maxLength: 4 }),
    (form, host, parts) => {
      const address = parseRemoteUrl(form.replace("H", host).replace("P", parts.join("/")));
      return address.host === host && address.path === parts.join("/");
    },
  );
  t.doesNotThrow(() => fc.assert(property, runs(500)));
  t.doesNotThrow(() =>
    fc.assert(
      fc.property(fc.string(), (text) => !parseRemoteUrl(text)?.host.startsWith("-")),
      runs(2000),
    ),
  );
  for (const path of ["/srv/app.git", "../app", "C:\\app", "file:///srv/app"])
    t.equal(parseRemoteUrl(path), undefined, path);
});
