# UNTRIED: no container engine has run this file. In this folder of a checkout:
#   printf 'POSTGRES_PASSWORD=%s\nLIGHT_WORKFLOW_KEY=%s\n' "$(openssl rand -hex 16)" "$(openssl rand -base64 32)" > .env
#   docker compose up -d
#   docker compose exec light-workflow light-workflow token create --tenant acme --user ada --role admin
name: light-workflow
services:
  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: workflows
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?see the top of compose.yaml}
    volumes: [data:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, workflows]
      interval: 2s
      retries: 30
    restart: unless-stopped
  light-workflow:
    build: {context: .., dockerfile: deploy/Dockerfile}
    command: [serve, --listen, ":8080"]
    environment:
      DATABASE_URL: postgres://workflows:${POSTGRES_PASSWORD}@postgres/workflows
      LIGHT_WORKFLOW_KEY: ${LIGHT_WORKFLOW_KEY:?see the top of compose.yaml}
    ports: ["127.0.0.1:8080:8080"]
    depends_on:
      postgres: {condition: service_healthy}
    read_only: true
    cap_drop: [ALL]
    stop_grace_period: 30s
    restart: unless-stopped
volumes:
  data:
