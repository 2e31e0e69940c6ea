-- It has a row once the data is encrypted. See store.database.Keyring.State.
CREATE TABLE encryption (
  id          INTEGER PRIMARY KEY,
  key_id      TEXT NOT NULL,
  needed_keys TEXT NOT NULL,
  search_key  ${bytes} NOT NULL,
  mixed       INTEGER NOT NULL,
  since       BIGINT NOT NULL,
  position    TEXT
);

-- With a key, the column without this prefix has a keyed digest, for searching.
ALTER TABLE referral ADD COLUMN encrypted_placer_id TEXT;
ALTER TABLE message ADD COLUMN encrypted_control_id TEXT;

-- Each deletion of which the database's files may still have a trace.
CREATE TABLE overwrite (
  id TEXT PRIMARY KEY,
  at BIGINT NOT NULL
);
