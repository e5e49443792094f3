import { loadCached, saveCache } from "../integrations/cache/code-cache.js";

process.on("exit", saveCache);
loadCached("./cli-main.cjs", process.argv.includes("--remove") ? "remove" : "list");
