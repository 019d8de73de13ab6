const PRODUCT_SETTING = /^(GITHUB|POSTGRES|KAFKA|CONTRACTS|RESTAPI|READER|AWS)_|^DATABASE_URL$|^PG/;

// A developer's shell must never point a test at a real repository, database or broker.
for (const name of Object.keys(process.env)) {
  if (PRODUCT_SETTING.test(name)) Reflect.deleteProperty(process.env, name);
}

export {};
