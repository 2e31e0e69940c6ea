-- What the reports count by need. The gateway fills these in for the referrals of an earlier release.
ALTER TABLE referral ADD COLUMN needs TEXT;                           -- domains with spaces between them; null until they are known
ALTER TABLE referral ADD COLUMN is_part INTEGER NOT NULL DEFAULT 0;   -- 1 if it was made for one need, which then stays
ALTER TABLE referral ADD COLUMN postal_code TEXT NOT NULL DEFAULT '';
ALTER TABLE referral ADD COLUMN results TEXT NOT NULL DEFAULT '';     -- JSON
ALTER TABLE referral ADD COLUMN family TEXT;                          -- the same for all that were made from one another
ALTER TABLE referral ADD COLUMN family_at BIGINT;                     -- when the first of those was made
CREATE INDEX referral_without_needs ON referral (id) WHERE needs IS NULL;
CREATE INDEX referral_by_family ON referral (family_at) WHERE family_at IS NOT NULL;

ALTER TABLE deleted_referral ADD COLUMN needs TEXT;
ALTER TABLE deleted_referral ADD COLUMN postal_code TEXT NOT NULL DEFAULT '';
ALTER TABLE deleted_referral ADD COLUMN results TEXT NOT NULL DEFAULT '';
ALTER TABLE deleted_referral ADD COLUMN family TEXT;
ALTER TABLE deleted_referral ADD COLUMN family_at BIGINT;
ALTER TABLE deleted_referral ADD COLUMN first_step INTEGER;
CREATE INDEX deleted_by_family ON deleted_referral (family_at) WHERE family_at IS NOT NULL;

-- It goes with the message that brought it.
CREATE TABLE screening (
  id          ${sorted} PRIMARY KEY REFERENCES message (id) ON DELETE CASCADE,
  fingerprint TEXT NOT NULL,
  sender      TEXT NOT NULL,
  desk        TEXT NOT NULL,        -- the partner at which it waits
  patient_id  ${sorted} NOT NULL,
  at          BIGINT NOT NULL,
  closed_at   BIGINT,
  content     TEXT NOT NULL,        -- the patient, her needs and the answers that show them
  made        TEXT NOT NULL         -- by need, the referral that a person has made, as JSON
);
CREATE INDEX screening_waiting ON screening (desk, id) WHERE closed_at IS NULL;
CREATE INDEX screening_by_fingerprint ON screening (fingerprint);
CREATE INDEX screening_closed ON screening (closed_at);
CREATE INDEX screening_by_patient ON screening (patient_id);

CREATE TABLE patient_notice (
  id          ${sorted} PRIMARY KEY,
  referral_id ${sorted} NOT NULL REFERENCES referral (id) ON DELETE CASCADE,
  kind        TEXT NOT NULL,
  due_at      BIGINT,               -- null once it has a delivery
  delivery_id ${sorted},
  token       TEXT NOT NULL,        -- that of its link
  token_hash  TEXT NOT NULL,
  expires_at  BIGINT NOT NULL,      -- 0 until it is sent
  tries       INTEGER NOT NULL      -- wrong birth dates
);
CREATE INDEX patient_notice_due ON patient_notice (due_at) WHERE due_at IS NOT NULL;
CREATE INDEX patient_notice_by_referral ON patient_notice (referral_id);
CREATE INDEX patient_notice_by_token ON patient_notice (token_hash);

-- The digest of a phone number, an e-mail address or a patient's id that gets no notice, ever.
CREATE TABLE opt_out (
  digest ${sorted} PRIMARY KEY
) ${keyed};
