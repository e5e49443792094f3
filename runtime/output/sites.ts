import type { Site } from "../../syntax/sites/site.js";

const sites = new Map<string, Site>();

/** Instrumented code passes a site as JSON. Each text is parsed once, so a site can be a key. */
export function siteOf(json: string): Site {
  let site = sites.get(json);
  if (!site) sites.set(json, (site = JSON.parse(json) as Site));
  return site;
}
