export async function buildTypes() {}
