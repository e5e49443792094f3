import { workerData, type MessagePort } from "node:worker_threads";
import { fileMayMention } from "../../syntax/project/mentions.js";

const { port, words } = workerData as { port: MessagePort; words: string[] };

function mayMention(path: string): boolean {
  try {
    return fileMayMention(path, words);
  } catch {
    // The main thread meets the same error, and reports it.
    return true;
  }
}

port.on("message", (paths: string[]) => port.postMessage(paths.filter(mayMention)));
