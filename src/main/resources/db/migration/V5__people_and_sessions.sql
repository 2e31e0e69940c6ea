ALTER TABLE account ADD COLUMN is_lead INTEGER NOT NULL DEFAULT 0;    -- 1 for staff who manage their partner's people
ALTER TABLE account ADD COLUMN disabled INTEGER NOT NULL DEFAULT 0;
ALTER TABLE account ADD COLUMN generation INTEGER NOT NULL DEFAULT 0; -- a session from an earlier one has ended
ALTER TABLE account ADD COLUMN totp_secret TEXT NOT NULL DEFAULT '';  -- Base32
ALTER TABLE account ADD COLUMN totp_step BIGINT NOT NULL DEFAULT 0;   -- that of the last code that was used

CREATE TABLE recovery_code (
  name      TEXT NOT NULL REFERENCES account (name) ON DELETE CASCADE,
  code_hash TEXT NOT NULL,
  PRIMARY KEY (name, code_hash)
);

-- Invitations and password resets. The account of an invitation is made when that is taken up.
CREATE TABLE account_link (
  token_hash TEXT PRIMARY KEY,
  kind       TEXT NOT NULL,
  name       TEXT NOT NULL,
  role       TEXT NOT NULL,
  partner    TEXT NOT NULL,
  is_lead    INTEGER NOT NULL,
  made_at    BIGINT NOT NULL,
  expires_at BIGINT NOT NULL
);

-- Spring Session reads and writes these two, and names their columns.
CREATE TABLE web_session (
  primary_id            TEXT PRIMARY KEY,
  session_id            TEXT NOT NULL UNIQUE,
  creation_time         BIGINT NOT NULL,
  last_access_time      BIGINT NOT NULL,
  max_inactive_interval INTEGER NOT NULL,
  expiry_time           BIGINT NOT NULL,
  principal_name        TEXT
);
CREATE INDEX web_session_by_expiry ON web_session (expiry_time);

CREATE TABLE web_session_attributes (
  session_primary_id TEXT NOT NULL REFERENCES web_session (primary_id) ON DELETE CASCADE,
  attribute_name     TEXT NOT NULL,
  attribute_bytes    ${bytes} NOT NULL,
  PRIMARY KEY (session_primary_id, attribute_name)
);
