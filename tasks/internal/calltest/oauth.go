package calltest

// OAuth is the JSON field of a policy that fetches its tokens from idp.test.
const OAuth = `"oauth2": {"authority": "https://idp.test", "grant": "client_credentials", "client": {"id": "c", "secret": "s"}}`
