-- A patient links referrals. The next start links those of an earlier release.
CREATE TABLE patient (
  id        ${sorted} PRIMARY KEY,
  linked_to ${sorted},              -- the patient who is the same person, and is linked to nobody
  identity  TEXT NOT NULL           -- names, birth date and record numbers as JSON; empty once she has no referral
);
CREATE INDEX patient_by_link ON patient (linked_to) WHERE linked_to IS NOT NULL;

-- Digests, by which a patient is known again also after her referrals are gone.
CREATE TABLE patient_record (
  number     ${sorted} NOT NULL,
  issuer     TEXT NOT NULL,
  born       TEXT NOT NULL,         -- too short to give the date away; empty where that is not known
  patient_id ${sorted} NOT NULL REFERENCES patient (id) ON DELETE CASCADE,
  PRIMARY KEY (number, issuer, born, patient_id)
) ${keyed};
CREATE INDEX record_by_patient ON patient_record (patient_id);

ALTER TABLE referral ADD COLUMN patient_id ${sorted};
ALTER TABLE referral ADD COLUMN part_2 INTEGER NOT NULL DEFAULT 0; -- 1 once anything in it has been labelled 42CFRPart2
ALTER TABLE referral ADD COLUMN served_until BIGINT;               -- when its consent may no longer cover what is hosted
CREATE INDEX referral_by_patient ON referral (patient_id);
CREATE INDEX referral_served ON referral (recipient, served_until) WHERE served_until IS NOT NULL;

-- For a refused message that a referral has since taken the place of.
ALTER TABLE message ADD COLUMN patient_id ${sorted};
CREATE INDEX message_by_patient ON message (patient_id) WHERE patient_id IS NOT NULL;

-- For an entry about a patient herself, or about a referral of hers that is gone.
ALTER TABLE audit ADD COLUMN patient_id ${sorted};
CREATE INDEX audit_by_patient ON audit (patient_id) WHERE patient_id IS NOT NULL;

CREATE TABLE withdrawal (
  id           ${sorted} PRIMARY KEY,
  patient_id   ${sorted} NOT NULL,
  referrer     TEXT NOT NULL,       -- empty for any, as is the recipient
  recipient    TEXT NOT NULL,
  at           BIGINT NOT NULL,
  lifted_after BIGINT NOT NULL,     -- a consent with a later date lifts it
  actor        TEXT NOT NULL,
  reason       TEXT NOT NULL
);
CREATE INDEX withdrawal_by_patient ON withdrawal (patient_id);

-- It outlives the referral, so it has no foreign key, and kinds of data in place of values.
CREATE TABLE disclosure (
  id          ${sorted} PRIMARY KEY,
  at          BIGINT NOT NULL,
  patient_id  ${sorted},            -- null while it is not known whom a message is about
  referral_id ${sorted} NOT NULL,   -- empty where it is of none
  message_id  ${sorted},
  delivery_id ${sorted},            -- once a delivery is gone, null if it had arrived
  partner     TEXT NOT NULL,        -- empty for those who run the gateway
  actor       TEXT NOT NULL,        -- empty for a delivery
  way         TEXT NOT NULL,
  purpose     TEXT NOT NULL,
  consent     TEXT NOT NULL,
  kinds       TEXT NOT NULL
);
CREATE INDEX disclosure_by_time ON disclosure (at);
CREATE INDEX disclosure_by_patient ON disclosure (patient_id);
CREATE INDEX disclosure_by_referral ON disclosure (referral_id, partner, at);
CREATE INDEX disclosure_by_message ON disclosure (message_id) WHERE message_id IS NOT NULL;

CREATE TABLE erasure (
  id         ${sorted} PRIMARY KEY,
  patient_id ${sorted} NOT NULL,
  at         BIGINT NOT NULL,
  actor      TEXT NOT NULL,
  reason     TEXT NOT NULL
);
CREATE INDEX erasure_by_patient ON erasure (patient_id);

-- What the reports count of a referral that is gone. Its id is not the referral's, and it names no patient.
CREATE TABLE deleted_referral (
  id          TEXT PRIMARY KEY,
  referrer    TEXT NOT NULL,
  recipient   TEXT,
  service     TEXT NOT NULL,
  state       TEXT NOT NULL,
  outcome     TEXT NOT NULL,
  created_at  BIGINT NOT NULL,
  accepted_at BIGINT,
  closed_at   BIGINT,
  shown_step  INTEGER
);
CREATE INDEX deleted_by_time ON deleted_referral (created_at);
