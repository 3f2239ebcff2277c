"""An OpenID Connect provider on loopback, which checks its client as a real one does."""

import base64
import hashlib
import json
import secrets
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding, rsa

CLIENT_ID, CLIENT_SECRET = "palletwatch", "the-clients-secret"


def new_key():
    return rsa.generate_private_key(65537, 2048)


def _encoded(data):
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, provider = urlsplit(self.path), self.server
        if url.path == "/authorize":
            asked, code = dict(parse_qsl(url.query)), secrets.token_hex()
            provider.codes[code] = asked
            query = urlencode({"code": code, "state": asked["state"]})
            self._answer(302, {}, Location=f"{asked['redirect_uri']}?{query}")
        elif url.path == "/keys":
            modulus = _encoded(provider.key.public_key().public_numbers().n.to_bytes(256))
            key = {"kty": "RSA", "kid": provider.key_id, "n": modulus, "e": "AQAB"}
            self._answer(200, {"keys": [key]})
        elif url.path == "/userinfo" and self.headers["Authorization"] == "Bearer access":
            self._answer(200, {"sub": provider.claims["sub"], **provider.details})
        elif url.path == "/.well-known/openid-configuration":
            self._answer(200, provider.description())
        else:
            self._answer(404, {})

    def do_POST(self):
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        asked = self.server.codes.pop(sent["code"], {})
        client = base64.b64encode(f"{CLIENT_ID}:{CLIENT_SECRET}".encode()).decode()
        proof = _encoded(hashlib.sha256(sent["code_verifier"].encode()).digest())
        expected = (f"Basic {client}", asked.get("code_challenge"), asked.get("redirect_uri"))
        if (self.headers["Authorization"], proof, sent["redirect_uri"]) != expected:
            self._answer(400, {"error": "invalid_grant"})
            return
        token = self.server.id_token(asked["nonce"])
        self._answer(200, {"access_token": "access", "token_type": "Bearer", "id_token": token})

    def _answer(self, status, body, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *arguments):
        pass


class Provider(ThreadingHTTPServer):
    """It vouches for `claims` in the ID token, and for `details` at the user-info address."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.key, self.key_id, self.codes = new_key(), "first", {}
        self.environment = {
            "PALLETWATCH_OIDC_ISSUER": self.url,
            "PALLETWATCH_OIDC_CLIENT_ID": CLIENT_ID,
            "PALLETWATCH_OIDC_CLIENT_SECRET": CLIENT_SECRET,
        }
        self.behave()

    def behave(self):
        self.claims, self.details, self.signer = {"sub": "1"}, {}, self.key

    def description(self):
        return {
            "issuer": self.url,
            "authorization_endpoint": f"{self.url}/authorize",
            "token_endpoint": f"{self.url}/token",
            "userinfo_endpoint": f"{self.url}/userinfo",
            "jwks_uri": f"{self.url}/keys",
            "id_token_signing_alg_values_supported": ["RS256", "none"],
        }

    def id_token(self, nonce):
        now = int(time.time())
        usual = {"iss": self.url, "aud": CLIENT_ID, "iat": now, "exp": now + 60, "nonce": nonce}
        header = {"alg": "RS256" if self.signer else "none", "kid": self.key_id}
        text = ".".join(_encoded(json.dumps(p).encode()) for p in (header, usual | self.claims))
        if not self.signer:
            return f"{text}."
        signature = self.signer.sign(text.encode(), padding.PKCS1v15(), hashes.SHA256())
        return f"{text}.{_encoded(signature)}"


@contextmanager
def running_provider():
    with Provider() as provider:
        threading.Thread(target=provider.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield provider
        finally:
            provider.shutdown()
