export async function copyBuiltInProtos() {}
