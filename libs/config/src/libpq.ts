import { type Environment, SettingError } from './environment.js';

/** One of libpq's connection parameters, and the setting that gave it. */
export interface Parameter {
  value: string;
  setting: string;
  /** An error that names the setting, and within DATABASE_URL the parameter. */
  wrong(advice: string): SettingError;
}

/** The parameters that are honoured: for each, our own setting if it has one, and libpq's variable. */
const HONOURED = {
  host: ['POSTGRES_HOST', 'PGHOST'],
  port: ['POSTGRES_PORT', 'PGPORT'],
  user: ['POSTGRES_USER', 'PGUSER'],
  password: ['POSTGRES_PASSWORD', 'PGPASSWORD'],
  dbname: ['POSTGRES_DATABASE', 'PGDATABASE'],
  passfile: ['PGPASSFILE'],
  options: ['PGOPTIONS'],
  application_name: ['PGAPPNAME'],
  fallback_application_name: [],
  connect_timeout: ['PGCONNECT_TIMEOUT'],
  target_session_attrs: ['PGTARGETSESSIONATTRS'],
  channel_binding: ['PGCHANNELBINDING'],
  require_auth: ['PGREQUIREAUTH'],
  gssencmode: ['PGGSSENCMODE'],
  sslmode: ['POSTGRES_SSL', 'PGSSLMODE'],
  requiressl: ['PGREQUIRESSL'],
  sslrootcert: ['POSTGRES_SSL_CA', 'PGSSLROOTCERT'],
  sslcert: ['POSTGRES_SSL_CERT', 'PGSSLCERT'],
  sslkey: ['POSTGRES_SSL_KEY', 'PGSSLKEY'],
  sslpassword: [],
  sslcrl: ['PGSSLCRL'],
  sslcertmode: ['PGSSLCERTMODE'],
  sslnegotiation: ['PGSSLNEGOTIATION'],
  ssl_min_protocol_version: ['PGSSLMINPROTOCOLVERSION'],
  ssl_max_protocol_version: ['PGSSLMAXPROTOCOLVERSION'],
} as const;

/** These decide which server is trusted, so to ignore them would be unsafe. */
const REFUSED = {
  hostaddr: ['PGHOSTADDR', 'Put the address in the host.'],
  service: ['PGSERVICE', "Write the service's parameters in DATABASE_URL."],
  requirepeer: ['PGREQUIREPEER', "Protect the socket's folder instead."],
  sslcrldir: ['PGSSLCRLDIR', 'Join the lists in one file, and name it in sslcrl.'],
} as const;

type ParameterName = keyof typeof HONOURED;

const URL_PARTS = /^postgres(?:ql)?:\/\/(?:([^/?#]*)@)?([^/?#]*)(?:\/([^?#]*))?(?:\?([^#]*))?$/i;
const HOST_AND_PORT = /^(\[[^\]]+\]|[^:[\]]*)(?::(\d*))?$/;
const URL_FORM =
  'must look like postgres://user:password@host:5432/database, with special characters percent-encoded.';

/** Each parameter comes from DATABASE_URL, or else a POSTGRES_ setting, or else a PG variable. */
export class LibpqParameters {
  /** What was set and has no effect, in sentences for the log and `contracts doctor`. */
  readonly notes: string[] = [];
  private readonly url: Map<string, string>;

  constructor(private readonly environment: Environment) {
    this.url = parseUrl(environment.text('DATABASE_URL'));
    for (const [name, [variable, advice]] of Object.entries(REFUSED)) {
      const [given] = this.sources(name, [variable]);
      if (given) throw given.wrong(`cannot be honoured. ${advice}`);
    }
    for (const name of this.url.keys()) {
      if (Object.hasOwn(HONOURED, name)) continue;
      // A password with a stray "?" in it ends up among the names.
      const shown = /^[a-z_]{1,40}$/i.test(name) ? `The parameter ${name}` : 'A parameter';
      this.notes.push(`${shown} of DATABASE_URL has no effect.`);
    }
    const [mode, ...others] = this.sources('sslmode', HONOURED.sslmode);
    for (const { setting, value } of others) {
      if (value !== mode?.value) this.notes.push(`${mode?.setting} overrides ${setting}.`);
    }
  }

  get(name: ParameterName): Parameter | undefined {
    return this.sources(name, HONOURED[name])[0];
  }

  choice<Choice extends string>(
    name: ParameterName,
    choices: readonly Choice[],
  ): Choice | undefined {
    const given = this.get(name);
    const choice = choices.find((each) => each.toLowerCase() === given?.value.toLowerCase());
    if (given && choice === undefined) throw given.wrong(`must be one of ${choices.join(', ')}.`);
    return choice;
  }

  private sources(name: string, variables: readonly string[]): Parameter[] {
    const source = (setting: string, value: string | undefined, prefix = ''): Parameter[] =>
      value
        ? [{ setting, value, wrong: (advice) => new SettingError(setting, prefix + advice) }]
        : [];
    return [
      ...source('DATABASE_URL', this.url.get(name), `has a ${name} that `),
      ...variables.flatMap((variable) => source(variable, this.environment.text(variable))),
    ];
  }
}

/** Neither `URL` nor pg's parser takes libpq's list of hosts, as in `postgres://a:5432,b:5433/db`. */
function parseUrl(text: string | undefined): Map<string, string> {
  if (text === undefined) return new Map();
  const [matched, userInfo = '', hostList = '', path = '', query] = URL_PARTS.exec(text) ?? [];
  const addresses = hostList.split(',').map((address) => HOST_AND_PORT.exec(address));
  if (!matched || addresses.includes(null)) throw new SettingError('DATABASE_URL', URL_FORM);
  const [user = '', ...password] = userInfo.split(':');
  const column = (index: number): string => addresses.map((parts) => parts?.[index]).join(',');
  const parts = {
    user,
    password: password.join(':'),
    host: column(1),
    port: column(2),
    dbname: path,
  };
  const parameters = new Map(Object.entries(parts).map(([name, part]) => [name, decode(part)]));
  for (const [name, value] of new URLSearchParams(query)) parameters.set(name, value);
  // `ssl=true` is the spelling of JDBC and of pg.
  const ssl = parameters.get('ssl');
  if (parameters.delete('ssl') && !parameters.has('sslmode')) parameters.set('sslmode', ssl ?? '');
  if (/^,+$/.test(parameters.get('port') ?? '')) parameters.delete('port');
  return parameters;
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new SettingError('DATABASE_URL', URL_FORM);
  }
}
