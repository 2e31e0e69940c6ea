-- What lists and reports need of a referral's request and history.
ALTER TABLE referral ADD COLUMN urgent INTEGER NOT NULL DEFAULT 0;
ALTER TABLE referral ADD COLUMN quiet_since BIGINT;              -- null unless the recipient is at work on it
ALTER TABLE referral ADD COLUMN closed_at BIGINT;
ALTER TABLE referral ADD COLUMN outcome TEXT NOT NULL DEFAULT ''; -- the words of a coded outcome

-- For each side's staff: the last step that they have seen, and who has taken the referral.
ALTER TABLE referral ADD COLUMN recipient_seen INTEGER NOT NULL DEFAULT 0;
ALTER TABLE referral ADD COLUMN referrer_seen INTEGER NOT NULL DEFAULT 0;
ALTER TABLE referral ADD COLUMN recipient_owner TEXT NOT NULL DEFAULT '';
ALTER TABLE referral ADD COLUMN referrer_owner TEXT NOT NULL DEFAULT '';

-- The referral that this one was made from, which retention may have deleted.
ALTER TABLE referral ADD COLUMN origin_id ${sorted};
ALTER TABLE referral ADD COLUMN origin_kind TEXT;

-- What happened before there were these marks counts as seen.
UPDATE referral SET
  recipient_seen = COALESCE(shown_step, 0),
  referrer_seen = (SELECT COALESCE(MAX(number), 0) FROM step WHERE referral_id = referral.id),
  closed_at = (SELECT MIN(at) FROM step WHERE referral_id = referral.id
               AND step.state IN ('DECLINED', 'CANCELLED', 'COMPLETED', 'FAILED', 'ENTERED_IN_ERROR')),
  quiet_since = CASE WHEN state IN ('ACCEPTED', 'SCHEDULED', 'NO_SHOW', 'VISIT_CANCELLED', 'IN_PROGRESS', 'ON_HOLD') THEN changed_at END;

UPDATE referral SET urgent = 1 WHERE closed_at IS NULL AND EXISTS (
  SELECT 1 FROM revision WHERE referral_id = referral.id
  AND number = (SELECT MAX(revision) FROM step WHERE referral_id = referral.id)
  AND (content LIKE '%"priority":"urgent"%' OR content LIKE '%"priority":"asap"%' OR content LIKE '%"priority":"stat"%'));

CREATE INDEX referral_quiet ON referral (recipient, quiet_since) WHERE quiet_since IS NOT NULL;
CREATE INDEX referral_by_origin ON referral (origin_id) WHERE origin_id IS NOT NULL;

-- The recipients that have said that they have no capacity.
CREATE TABLE no_capacity (
  partner TEXT PRIMARY KEY,
  ends_at BIGINT                    -- null for until further notice
);

-- When each partner's staff were last mailed a reminder.
CREATE TABLE reminder (
  partner   TEXT PRIMARY KEY,
  mailed_at BIGINT NOT NULL
);
