export function followServices(): void {}
