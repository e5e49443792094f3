import { once } from "node:events";
import { chmodSync, readdirSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import { Project } from "../support/project.js";
import { until } from "../support/running.js";
import { freePort } from "./hosts.js";

// Debian's database servers, each on loopback and in a temporary folder.

const isRoot = process.getuid() === 0;

const isListening = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1").on("error", () => resolve(false));
    socket.on("connect", () => (socket.destroy(), resolve(true)));
  });

/** Gives the server's port, its log so far, and a way to stop it. */
async function started(project, port, [command, ...args], ready = "") {
  const child = project.start(command, args);
  const server = { port, log: "", stop: () => (child.kill("SIGKILL"), once(child, "exit")) };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (server.log += chunk));
  await until(async () => {
    if (child.exitCode !== null) throw new Error(server.log);
    return server.log.includes(ready) && (await isListening(port));
  });
  return server;
}

/** Each line of its log starts with the client's `application_name`. */
export async function startPostgres({ logs = true } = {}) {
  const [project, port] = [new Project({}, { link: false }), await freePort()];
  chmodSync(project.root, 0o777);
  const bin = `/usr/lib/postgresql/${readdirSync("/usr/lib/postgresql").at(-1)}/bin`;
  // Postgres refuses to run as root.
  const user = isRoot ? ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"] : ["env"];
  await project.must(user[0], [
    ...user.slice(1),
    `${bin}/initdb`,
    "-D",
    "data",
    "-U",
    "shop",
    "-A",
    "trust",
    "--no-sync",
    "--locale=C",
  ]);
  const settings = [
    "fsync=off",
    `log_statement=${logs ? "all" : "none"}`,
    "log_line_prefix=@%a ",
    "listen_addresses=127.0.0.1",
    "unix_socket_directories=",
  ];
  const command = [
    ...user,
    `${bin}/postgres`,
    "-D",
    "data",
    "-p",
    port,
    ...settings.flatMap((setting) => ["-c", setting]),
  ];
  return started(project, port, command, "ready to accept connections");
}

export async function startMariaDb() {
  const [project, port] = [new Project({}, { link: false }), await freePort()];
  const shared = ["--no-defaults", `--datadir=${project.path("data")}`, ...(isRoot ? ["--user=root"] : [])];
  await project.must("mariadb-install-db", [...shared, "--auth-root-authentication-method=normal"]);
  const own = [
    `--port=${port}`,
    "--bind-address=127.0.0.1",
    `--socket=${project.path("socket")}`,
    "--skip-grant-tables",
    "--general-log",
    `--general-log-file=${project.path("general.log")}`,
  ];
  const server = await started(
    project,
    port,
    ["/usr/sbin/mariadbd", ...shared, ...own],
    "ready for connections",
  );
  return Object.assign(server, { generalLog: () => readFileSync(project.path("general.log"), "utf8") });
}

export async function startRedis() {
  const port = await freePort();
  return started(new Project({}, { link: false }), port, [
    "redis-server",
    "--port",
    port,
    "--bind",
    "127.0.0.1",
    "--save",
    "",
  ]);
}
