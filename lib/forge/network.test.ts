import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { onGitHub, pullsOn, scenario } from "../../fixtures/scenario.ts";

async function listening(t, server) {
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  t.teardown(() => server.close());
  return server.address().port;
}

function pipeTo(port, socket) {
  const far = connect(port, "127.0.0.1");
  for (const end of [socket, far]) end.on("error", () => {});
  socket.pipe(far).pipe(socket);
}

onGitHub("the forge is reached as Git would reach it", async ({ t, repo, world, forge, refuses }) => {
  const names = ["-subj", "/CN=forge", "-addext", "subjectAltName=IP:127.0.0.1"];
  const files = ["-keyout", "../key.pem", "-out", "../cert.pem"];
  await repo.exec("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", ...names, ...files]);
  const keys = { key: repo.read("../key.pem"), cert: repo.read("../cert.pem") };
  const secure = await listening(
    t,
    createTlsServer(keys, (socket) => pipeTo(new URL(forge.url).port, socket)),
  );
  const tunnels = [];
  const proxy = createServer().on("connect", ({ headers }, socket) => {
    tunnels.push(headers["proxy-authorization"]);
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    pipeTo(secure, socket);
  });
  const address = `127.0.0.1:${await listening(t, proxy)}`;
  repo.git("config", "stack.apiUrl", `https://127.0.0.1:${secure}`);
  repo.branches("a");

  await refuses(repo, ["submit"], 4, /self.signed.*http.sslCAInfo/s);
  repo.git("config", `http.https://127.0.0.1:${secure}.sslCAInfo`, "~/../cert.pem");
  await repo.with({ HTTPS_PROXY: address, NO_PROXY: "other, 127.0.0.1" }).stack("submit");
  t.same([pullsOn(forge), tunnels], ["1:a>main", []]);
  await repo.with({ HTTPS_PROXY: address }).stack("submit");
  repo.git("config", "http.proxy", `http://user:secret@${address}`);
  await repo.with({ GIT_SSL_CAINFO: `${world.root}/cert.pem` }).stack("submit");
  t.same([...new Set(tunnels)], [undefined, `Basic ${btoa("user:secret")}`]);
  proxy.close();
  t.notMatch((await refuses(repo, ["submit"], 4, /through the proxy/)).output, /secret/);
});

onGitHub("a token's limits are got round, or named", async ({ t, repo, forge, refuses }) => {
  repo.branches("a", "b", "c", "d", "e");
  Object.assign(forge.settings, { mostPerRequest: 2, forbidden: ["ReviewRequest.requestedReviewer"] });
  await repo.stack("submit", "--reviewer", "acme/core");
  t.equal(pullsOn(forge), "1:a>main 2:b>a 3:c>b 4:d>c 5:e>d");
  forge.settings.forbidden.push("Commit.statusCheckRollup");
  forge.settings.viewerPermission = "READ";
  t.match((await repo.attempt("doctor")).output, /may not write to acme\/app; nor .*read checks/s);
  forge.settings.forbidden = ["PullRequest.commits"];
  await refuses(repo, ["submit"], 4, /refused to show commits.*Pull requests and Contents/s);
});

onGitHub("a repository is one under any of its names", async ({ t, repo, remote, world, forge }) => {
  repo.git("remote", "add", "-f", "mine", remote.path);
  forge.settings.formerName = "acme/old";
  for (const [key, value] of Object.entries({
    remote: "origin",
    pushRemote: "mine",
    pushRepository: "Acme/Old",
  }))
    repo.git("config", `stack.${key}`, value);
  repo.branches("a", "b");
  await repo.stack("submit");
  t.equal(pullsOn(forge), "1:a>main 2:b>a");

  const fork = `${world.root}/fork.git`;
  repo.git("clone", "--bare", remote.path, fork);
  forge.addFork({ owner: "author", bare: fork });
  repo.git("remote", "set-url", "mine", fork);
  repo.git("config", "stack.pushRepository", "author/before-its-rename");
  repo.git("switch", "main");
  repo.branches("c");
  await repo.stack("submit");
  t.match(await repo.json("submit"), { pulls: [{ number: 3, actions: { length: 0 } }] });
});

scenario("what a server says of a push is shown, but for its invitation", async ({ t, repo, remote }) => {
  const invitation = "Create a pull request for 'a' on GitHub by visiting:\n     https://example.com/new";
  remote.script("hooks/post-receive", `echo; echo "${invitation}"; echo; echo "This repository moved."`);
  repo.branches("a");
  t.match((await repo.attempt("push")).stderr, /^remote: This repository moved.\n$/);
});
