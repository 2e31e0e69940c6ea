-- The listed service and site that a referral's names for its recipient meant when they came, as JSON.
CREATE TABLE named_listing (
  referral_id ${sorted} NOT NULL REFERENCES referral (id) ON DELETE CASCADE,
  names       TEXT NOT NULL,        -- a digest
  listed      TEXT NOT NULL,
  PRIMARY KEY (referral_id, names)
) ${keyed};
