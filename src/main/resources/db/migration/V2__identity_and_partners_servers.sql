-- The newest version of its own Task that each party has sent, by its number and by its time. Either may be unknown.
ALTER TABLE referral ADD COLUMN referrer_task_version BIGINT;
ALTER TABLE referral ADD COLUMN referrer_task_at BIGINT;
ALTER TABLE referral ADD COLUMN recipient_task_version BIGINT;
ALTER TABLE referral ADD COLUMN recipient_task_at BIGINT;

-- How often the mail has been reported as failed. After each it gets a new Message-ID.
ALTER TABLE delivery ADD COLUMN bounces INTEGER NOT NULL DEFAULT 0;

-- Who has to do with a step's appointment, as a JSON list, and whether the step says that the patient has been seen.
ALTER TABLE step ADD COLUMN visit_people TEXT NOT NULL DEFAULT '[]';
ALTER TABLE step ADD COLUMN visit_held INTEGER NOT NULL DEFAULT 0;

-- The day of a report whose notes have no time of their own.
ALTER TABLE step ADD COLUMN written_on TEXT NOT NULL DEFAULT '';

-- Notices have queues of their own, and each queue is swept without passing over another's backlog.
CREATE INDEX notice_due ON delivery (partner, kind, due_at) WHERE state IN ('PENDING', 'UNKNOWN') AND kind IN ('WEBHOOK', 'EMAIL');

-- The referrals that a refused message could each be about.
ALTER TABLE message ADD COLUMN candidates TEXT NOT NULL DEFAULT '[]';

-- The polls whose last try has failed.
CREATE TABLE poll_failure (
  partner TEXT PRIMARY KEY,
  since   BIGINT NOT NULL,
  tries   INTEGER NOT NULL,
  reason  TEXT NOT NULL
);

-- Each partner's guide and exchange at the last start; empty for one that had no FHIR.
CREATE TABLE partner_way (
  partner TEXT PRIMARY KEY,
  way     TEXT NOT NULL
);

-- The ids that a partner's server has given to the gateway's resources, each as Type/id.
CREATE TABLE server_id (
  partner     TEXT NOT NULL,
  ours        TEXT NOT NULL,
  theirs      TEXT NOT NULL,
  referral_id ${sorted} REFERENCES referral (id), -- null for the partner's own organisation and locations
  PRIMARY KEY (partner, ours)
) ${keyed};
CREATE INDEX server_id_by_theirs ON server_id (partner, theirs);
CREATE INDEX server_id_by_referral ON server_id (referral_id);

-- The earlier versions of each hosted Task.
CREATE TABLE hosted_version (
  partner    TEXT NOT NULL,
  type       TEXT NOT NULL,
  id         ${sorted} NOT NULL,
  version    INTEGER NOT NULL,
  updated_at BIGINT NOT NULL,
  body       TEXT NOT NULL,
  PRIMARY KEY (partner, type, id, version),
  FOREIGN KEY (partner, type, id) REFERENCES hosted_resource (partner, type, id) ON DELETE CASCADE
);

-- 0 for a resource whose search terms are those of an earlier release. The next start makes them anew.
ALTER TABLE hosted_resource ADD COLUMN indexed INTEGER NOT NULL DEFAULT 0;
CREATE INDEX hosted_to_index ON hosted_resource (indexed) WHERE indexed = 0;
CREATE INDEX hosted_loose_file ON hosted_resource (created_at) WHERE type = 'Binary' AND referral_id IS NULL;
