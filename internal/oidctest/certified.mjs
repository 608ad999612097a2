import { once } from "node:events";
import { createServer } from "node:http";
import { pathToFileURL } from "node:url";

const { folder, clients, account } = JSON.parse(process.argv[1]);
const { default: Provider } = await import(pathToFileURL(`${folder}/lib/index.js`));

const server = createServer().listen(0, "127.0.0.1");
await once(server, "listening");
const issuer = `http://127.0.0.1:${server.address().port}`;

const provider = new Provider(issuer, {
  clients,
  scopes: ["openid", "offline_access", "read", "write"],
  features: {
    clientCredentials: { enabled: true },
    devInteractions: { enabled: false },
    introspection: { enabled: true },
    revocation: { enabled: true },
  },
  pkce: { required: () => true },
  rotateRefreshToken: true,
});
const serve = provider.callback();

async function consent(request, response) {
  const { params } = await provider.interactionDetails(request, response);
  const grant = new provider.Grant({ accountId: account, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  await provider.interactionFinished(request, response, { login: { accountId: account }, consent: { grantId: await grant.save() } });
}

server.on("request", (request, response) => (request.url.startsWith("/interaction/") ? consent : serve)(request, response));
console.log("issuer", issuer);
