import { fail } from './diagnostic.js';
import type { Environment } from './log.js';

function proxyFrom(env: Environment, ...names: string[]): string {
  const name = names.flatMap((lower) => [lower, lower.toUpperCase()]).find((candidate) => env[candidate]);
  const value = name && env[name];
  if (!value) return '';
  const url = value.includes('://') ? value : `http://${value}`;
  return /^(https?|socks5?):$/.test(URL.parse(url)?.protocol ?? '')
    ? url
    : fail(`${name} is not the address of a proxy`, { hint: 'write it as http://host:port' });
}

/**
 * Returns the options for undici's EnvHttpProxyAgent. Every option is set even when it is empty, because undici would
 * otherwise fall back on `process.env` rather than `env`.
 */
export function proxyOptions(env: Environment): {
  httpProxy: string;
  httpsProxy: string;
  noProxy: string;
  proxyTunnel: false;
} {
  return {
    httpProxy: proxyFrom(env, 'http_proxy', 'all_proxy'),
    httpsProxy: proxyFrom(env, 'https_proxy', 'all_proxy'),
    noProxy: env['no_proxy'] ?? env['NO_PROXY'] ?? 'localhost,127.0.0.1',
    proxyTunnel: false,
  };
}
