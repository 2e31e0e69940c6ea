-- A referral's place in the list of changes. It is null from a change until a party next asks for that list.
ALTER TABLE referral ADD COLUMN change_number BIGINT;
CREATE INDEX referral_changes_of_referrer ON referral (referrer, change_number, id);
CREATE INDEX referral_changes_of_recipient ON referral (recipient, change_number, id);

CREATE TABLE change_counter (
  id          INTEGER PRIMARY KEY,  -- always 1
  last_number BIGINT NOT NULL
);

-- A file that somebody has previewed, or the answers to its rows. It may have patient data.
DROP TABLE listing_upload;
CREATE TABLE upload (
  owner   TEXT PRIMARY KEY,
  at      BIGINT NOT NULL,
  name    TEXT NOT NULL,
  content ${bytes} NOT NULL
);
