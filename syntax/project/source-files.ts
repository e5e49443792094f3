export const SOURCE_EXTENSIONS = "js cjs mjs jsx ts cts mts tsx vue svelte astro".split(" ");
export const SOURCE_FILE = new RegExp(`\\.(?:${SOURCE_EXTENSIONS.join("|")})$`, "i");

/** A page, or a server's template for one. Its scripts may define a global. */
export const PAGE_FILE = /\.(?:x?html?|ejs|hbs|handlebars|njk|liquid|php|erb|twig)$/i;
