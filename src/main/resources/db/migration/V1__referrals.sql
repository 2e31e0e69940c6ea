-- For SQLite and PostgreSQL. Each store.Dialect fills in the placeholders: "sorted" is text that compares byte by byte,
-- "by_equality" an index for values of any length, and "keyed" a table that is its own index.
-- Times are milliseconds since the epoch. Lists of text are JSON arrays.

CREATE TABLE referral (
  id               ${sorted} PRIMARY KEY,
  referrer         TEXT NOT NULL,
  recipient        TEXT,            -- null while the referral is held for want of one
  placer_id        TEXT NOT NULL,
  placer_authority TEXT NOT NULL,
  filler_id        TEXT,
  state            TEXT NOT NULL,   -- that of the last step, for searching
  created_at       BIGINT NOT NULL,
  changed_at       BIGINT NOT NULL,
  accepted_at      BIGINT,          -- when the recipient first took it on
  shown_step       INTEGER,         -- the last step that has reached the recipient
  patient          TEXT NOT NULL DEFAULT '', -- this and the next two are of the last revision, for lists
  birth_date       TEXT NOT NULL DEFAULT '',
  service          TEXT NOT NULL DEFAULT ''
);
CREATE INDEX referral_by_time ON referral (created_at, id);
CREATE INDEX referral_by_state ON referral (state, created_at, id);
CREATE INDEX referral_by_placer ON referral ${by_equality} (placer_id);
CREATE INDEX referral_unanswered ON referral (state, recipient, created_at) WHERE state = 'REQUESTED';
CREATE INDEX referral_by_referrer ON referral (referrer, created_at, id);
CREATE INDEX referral_by_recipient ON referral (recipient, created_at, id);

CREATE TABLE revision (
  referral_id     ${sorted} NOT NULL REFERENCES referral (id),
  number          INTEGER NOT NULL,
  recipient_names TEXT NOT NULL,
  content         TEXT NOT NULL,    -- a FHIR collection bundle
  format          TEXT NOT NULL,
  referrer_view   TEXT NOT NULL,
  PRIMARY KEY (referral_id, number)
);

CREATE TABLE step (
  referral_id ${sorted} NOT NULL REFERENCES referral (id),
  number      INTEGER NOT NULL,
  at          BIGINT NOT NULL,
  kind        TEXT NOT NULL,
  state       TEXT NOT NULL,
  reason      TEXT,
  notes       TEXT NOT NULL,
  feedback    TEXT NOT NULL,        -- a FHIR collection bundle, or empty
  visit_id    TEXT NOT NULL,        -- the appointment that the step is about; each part may be empty
  visit_start TEXT NOT NULL,        -- a FHIR dateTime, as is the end
  visit_end   TEXT NOT NULL,
  revision    INTEGER NOT NULL,
  PRIMARY KEY (referral_id, number)
);

-- Every message that came in, byte for byte, with the answer that it got. An encrypted mail is kept decrypted, with its signature.
CREATE TABLE message (
  id            ${sorted} PRIMARY KEY,
  received_at   BIGINT NOT NULL,
  partner       TEXT NOT NULL,      -- empty when the sender is not known
  format        TEXT NOT NULL,
  origin        TEXT NOT NULL,      -- how it came, as far as that is needed to read it again
  fingerprint   TEXT NOT NULL,
  outcome       TEXT NOT NULL,      -- TAKEN, REFUSED, or after a refusal SUPERSEDED or DISMISSED
  referral_id   ${sorted} REFERENCES referral (id),
  step          INTEGER,            -- the referral's last step once the message was taken
  cause         TEXT,               -- the kind of refusal
  reason        TEXT,
  remarks       TEXT NOT NULL,
  answer_status INTEGER NOT NULL,
  answer        ${bytes} NOT NULL,
  body          ${bytes} NOT NULL
);
CREATE INDEX message_by_fingerprint ON message (fingerprint);
CREATE INDEX message_by_time ON message (received_at, id);
CREATE INDEX message_by_partner ON message (partner, received_at, id);
CREATE INDEX message_by_referral ON message (referral_id, id);
CREATE INDEX message_refused ON message (received_at, id) WHERE outcome = 'REFUSED';
CREATE INDEX message_set_aside ON message (outcome, received_at, id) WHERE outcome IN ('SUPERSEDED', 'DISMISSED');

-- One step of a referral, on its way to one party.
CREATE TABLE delivery (
  id          ${sorted} PRIMARY KEY,
  referral_id ${sorted} REFERENCES referral (id), -- null for an MDN, and for the answer to a refused message
  step        INTEGER NOT NULL,
  party       TEXT NOT NULL,
  kind        TEXT NOT NULL,        -- the content, an answer, or a notice that hosted content has changed
  partner     TEXT NOT NULL,
  state       TEXT NOT NULL,
  tries       INTEGER NOT NULL,
  started_at  BIGINT,               -- the first try, since the last release from a hold
  changed_at  BIGINT NOT NULL,
  due_at      BIGINT NOT NULL,      -- the next try, or the end of the lease on the present one
  queued_at   BIGINT,
  node        TEXT,                 -- the gateway that has begun a try and not recorded it
  written     INTEGER NOT NULL,     -- 1 once the partner may have seen it
  reason      TEXT,
  remarks     TEXT NOT NULL,
  findings    TEXT NOT NULL DEFAULT '[]',
  message_id  TEXT,                 -- the id by which the partner acknowledges it
  sends       INTEGER NOT NULL DEFAULT 0, -- how often a mail server has taken it
  mdn         TEXT NOT NULL DEFAULT 'NONE', -- for a mail that has been sent: AWAITED, PROCESSED or FAILED
  payload     ${bytes}
);
CREATE INDEX delivery_by_message ON delivery ${by_equality} (message_id) WHERE message_id IS NOT NULL;
CREATE INDEX delivery_by_referral ON delivery (referral_id, step);
CREATE INDEX delivery_due ON delivery (partner, due_at) WHERE state IN ('PENDING', 'UNKNOWN');
CREATE INDEX delivery_made ON delivery (partner, changed_at) WHERE state = 'DELIVERED';
CREATE INDEX delivery_claimed ON delivery (node) WHERE node IS NOT NULL;
CREATE INDEX delivery_held ON delivery (partner) WHERE state = 'HELD';

-- What a FHIR partner can read: its Tasks and what they refer to, as validated.
CREATE TABLE hosted_resource (
  partner     TEXT NOT NULL,
  type        TEXT NOT NULL,
  id          ${sorted} NOT NULL,
  referral_id ${sorted} REFERENCES referral (id), -- null for the partner's own organisation and locations
  step        INTEGER,              -- the step that it shows; null for what the partner created itself
  version     INTEGER NOT NULL,
  created_at  BIGINT NOT NULL,
  updated_at  BIGINT NOT NULL,
  body        TEXT NOT NULL,
  PRIMARY KEY (partner, type, id)
);
CREATE INDEX hosted_by_referral ON hosted_resource (referral_id, partner, type);
CREATE INDEX hosted_in_order ON hosted_resource (partner, type, created_at, id);
CREATE INDEX hosted_by_update ON hosted_resource (partner, type, updated_at);

CREATE TABLE hosted_term (
  partner TEXT NOT NULL,
  type    TEXT NOT NULL,
  id      ${sorted} NOT NULL,
  name    TEXT NOT NULL,            -- a search parameter
  value   TEXT NOT NULL,
  PRIMARY KEY (partner, type, id, name, value),
  FOREIGN KEY (partner, type, id) REFERENCES hosted_resource (partner, type, id) ON DELETE CASCADE
) ${keyed};
CREATE INDEX hosted_term_by_value ON hosted_term (partner, type, name, value, id);

-- Up to when a partner's own server has been searched for changed Tasks.
CREATE TABLE poll (
  partner    TEXT PRIMARY KEY,
  seen_until BIGINT NOT NULL
);

-- Partners whose notification asks for a poll before its time.
CREATE TABLE poll_request (
  partner TEXT PRIMARY KEY
);

-- The words by which the console finds a referral: ids, names and birth dates, folded.
CREATE TABLE referral_term (
  term        ${sorted} NOT NULL,
  referral_id ${sorted} NOT NULL REFERENCES referral (id),
  PRIMARY KEY (term, referral_id)
) ${keyed};
CREATE INDEX term_by_referral ON referral_term (referral_id, term);

-- The first and the latest tries of a delivery.
CREATE TABLE delivery_try (
  delivery_id ${sorted} NOT NULL REFERENCES delivery (id) ON DELETE CASCADE,
  number      INTEGER NOT NULL,
  at          BIGINT NOT NULL,
  result      TEXT NOT NULL,
  PRIMARY KEY (delivery_id, number)
) ${keyed};

-- Partners to which nothing is sent for now.
CREATE TABLE pause (
  partner TEXT PRIMARY KEY,
  since   BIGINT NOT NULL
);

CREATE TABLE account (
  name          TEXT PRIMARY KEY,
  role          TEXT NOT NULL,
  partner       TEXT NOT NULL,      -- empty unless the role is STAFF
  password_hash TEXT NOT NULL,
  token_hash    TEXT UNIQUE,
  attempts      INTEGER NOT NULL,   -- sign-ins begun since the last that succeeded
  locked_until  BIGINT NOT NULL
);

-- It outlives the referrals that it names, so it has no foreign key and no patient data.
CREATE TABLE audit (
  id          ${sorted} PRIMARY KEY,
  at          BIGINT NOT NULL,
  actor       TEXT NOT NULL,
  action      TEXT NOT NULL,
  referral_id ${sorted} NOT NULL         -- empty where it is about none
);
CREATE INDEX audit_by_time ON audit (at, id);
CREATE INDEX audit_by_referral ON audit (referral_id, actor, at);
CREATE INDEX audit_by_actor ON audit (actor, at, id);

-- The alerts that have been mailed and still hold.
CREATE TABLE alert (
  name      TEXT PRIMARY KEY,
  mailed_at BIGINT NOT NULL
);
