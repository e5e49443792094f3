import type { IncomingMessage } from "node:http";
import { dirname, join } from "node:path";
import { blocksOf } from "../../../syntax/read/components/tags.js";

function fileAt(address: string, root: string, folder = root): string {
  let path = address.replace(/[?#][^]*/, "");
  try {
    path = decodeURIComponent(path);
  } catch {
    // A stray `%` stands for itself.
  }
  const file = path.startsWith("/@fs/")
    ? path.replace(/^\/@fs(?:\/(?=\w:))?/, "")
    : join(path.startsWith("/") ? root : folder, path);
  return file.replaceAll("\\", "/");
}

/** Knows which files a development server's pages load as classic scripts, in which an `import` is a syntax error. */
export class ScriptKinds {
  readonly #byTag = new Map<string, boolean>();
  readonly #byRequest = new Map<string, boolean>();

  isClassic(id: string): boolean {
    return this.#byTag.get(id) ?? this.#byRequest.get(id) ?? false;
  }

  notePage(html: string, page: string, root: string): void {
    for (const { tag, attributes } of blocksOf(html, "html")) {
      const address = /\ssrc\s{0,9}=\s{0,9}(?:"([^"]*)"|'([^']*)'|([^\s>]+))/i
        .exec(attributes)
        ?.slice(1)
        .find(Boolean);
      if (tag === "script" && address)
        this.#byTag.set(
          fileAt(address, root, dirname(page)),
          !/\stype\s{0,9}=\s{0,9}["']?module/i.test(attributes),
        );
    }
  }

  /** Browsers send `Sec-Fetch-*` only to trustworthy origins. Elsewhere, the form for a classic script works in either. */
  noteRequest({ url = "", headers }: IncomingMessage, { root, base }: { root: string; base: string }): void {
    const isClassic = headers["sec-fetch-dest"] ? headers["sec-fetch-mode"] === "no-cors" : !headers.origin;
    const address = url.startsWith(base) ? url.slice(base.length - 1) : url;
    if (/\.[cm]?[jt]sx?(?:\?|$)/.test(url)) this.#byRequest.set(fileAt(address, root), isClassic);
  }
}
