import { loadCached, saveCache } from "../syntax/files/code-cache.js";

process.on("exit", saveCache);
loadCached("./cli-main.cjs", process.argv.includes("--remove") ? "remove" : "list");
