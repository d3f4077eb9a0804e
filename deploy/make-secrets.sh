#!/bin/sh
# Makes a deployment's secrets, one in each file: make-secrets.sh FOLDER [NATS_HOST...]
# It keeps a file that exists, since stored passwords need the old key.
set -eu
if [ $# -eq 0 ]; then
  echo "Usage: $0 FOLDER [NATS_HOST...]" >&2
  exit 2
fi
mkdir -p "$1"
# The folder keeps others out. A file that is mounted by itself must be readable by the container's user.
chmod 700 "$1"
cd "$1"
shift
umask 022

for name in token secret-key nats-platform-password nats-agent-password clickhouse-password; do
  if [ ! -e "$name" ]; then
    random=$(openssl rand -hex 24)
    # NATS would read a password that starts with a digit as a number.
    printf 's%s' "$random" >"$name"
  fi
done

# A certificate lists names and addresses apart, and a client looks only among those of its URL's kind.
is_address() {
  case $1 in
  *:*) true ;;
  *[!0-9.]*) false ;;
  *) true ;;
  esac
}

if [ ! -e tls.crt ]; then
  names=DNS:nats,DNS:localhost,IP:127.0.0.1
  for name in "$@"; do
    if is_address "$name"; then names="$names,IP:$name"; else names="$names,DNS:$name"; fi
  done
  openssl ecparam -name prime256v1 -genkey -noout -out tls.key
  openssl req -x509 -key tls.key -days 825 -subj /CN=benchyard-nats -addext "subjectAltName=$names" -out tls.crt
  chmod 644 tls.key
  # It signs itself, so clients trust the certificate as its own authority.
  cp tls.crt ca.crt
fi

for name in "$@"; do
  if is_address "$name"; then check=-checkip; else check=-checkhost; fi
  if openssl x509 -in tls.crt -noout "$check" "$name" 2>/dev/null | grep -q 'NOT match'; then
    echo "$PWD/tls.crt is not for $name. Remove it, run this again with every name, and give all hosts the new ca.crt." >&2
    exit 1
  fi
done
echo "The secrets are in $PWD." >&2
