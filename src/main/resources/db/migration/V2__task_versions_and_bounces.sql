-- The newest version of its own Task that each party has sent, by its number and by its time. Either may be unknown.
ALTER TABLE referral ADD COLUMN referrer_task_version BIGINT;
ALTER TABLE referral ADD COLUMN referrer_task_at BIGINT;
ALTER TABLE referral ADD COLUMN recipient_task_version BIGINT;
ALTER TABLE referral ADD COLUMN recipient_task_at BIGINT;

-- How often the mail has been reported as failed. After each it gets a new Message-ID.
ALTER TABLE delivery ADD COLUMN bounces INTEGER NOT NULL DEFAULT 0;
