/** No tool of ours runs in a page. */
export const forTools = {};
