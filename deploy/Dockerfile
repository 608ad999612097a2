# UNTRIED: no container engine has built this file. From the root of a checkout:
#   docker build -f deploy/Dockerfile -t light-workflow .
#   docker build -f deploy/Dockerfile -t light-workflow-runner --target runner .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=devel
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /out/ ./cmd/...

# Its sandbox needs user namespaces, which a container's default seccomp profile denies. Without them
# the runner is given only the tasks that need no sandbox.
FROM debian:bookworm-slim AS runner
RUN apt-get update && apt-get install -y --no-install-recommends bubblewrap ca-certificates && rm -r /var/lib/apt/lists \
    && useradd --system --uid 65532 runner && install -d -o runner /var/lib/light-workflow-runner
COPY --from=build /out/light-workflow-runner /usr/local/bin/
USER 65532
ENTRYPOINT ["light-workflow-runner"]

FROM gcr.io/distroless/static-debian12:nonroot
COPY --from=build /out/light-workflow /usr/local/bin/
EXPOSE 8080
ENTRYPOINT ["light-workflow"]
CMD ["serve", "--listen", ":8080"]
