# From the root of a checkout:
#   docker build -f deploy/Dockerfile --build-arg VERSION=v1.2.3 -t teamsync .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=dev
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=${VERSION}" -o /teamsync ./cmd/teamsync

# Not an empty image, because the embedded Postgres needs a C library and a shell.
FROM debian:trixie-slim
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /teamsync /usr/local/bin/
RUN useradd --uid 10001 --home-dir /var/lib/teamsync --create-home teamsync
USER 10001
WORKDIR /var/lib/teamsync

# Loopback, the usual default, cannot be reached from outside a container.
ENV TEAMSYNC_LISTEN=:8090 TEAMSYNC_DATA_DIR=/var/lib/teamsync/data
EXPOSE 8090
ENTRYPOINT ["teamsync"]
CMD ["serve"]
