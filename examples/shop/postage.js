export const config = { shipping: { cents: 300 } };

const merge = (base, extra) => Object.assign(base, extra);

export function postage(offer = {}) {
  return merge(config.shipping, offer).cents;
}
