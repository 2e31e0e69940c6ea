package io.referralgateway.web.inbox;

/** Why a referral needs a desk's attention. What stands first here is listed first. */
public enum Attention {
  DIED("patient has died", "bad"),
  CONSENT_WITHDRAWN("consent withdrawn", "bad"),
  CANCELLED("cancelled by the referrer", "bad"),
  UNDELIVERED("not delivered", "bad"),
  NOT_PASSED_ON("news to pass on", "bad"),
  URGENT("urgent", "bad"),
  DUPLICATE("may be a duplicate", "warn"),
  NEW("new", "news"),
  CHANGED("changed", "warn"),
  ASKED("question", "warn"),
  PATIENT_ANSWERED("word from the patient", "warn"),
  NEWS("news", "news"),
  OVERDUE("overdue", "bad");

  private final String words;
  private final String tone;

  Attention(String words, String tone) {
    this.words = words;
    this.tone = tone;
  }

  public String words() {
    return words;
  }

  public String tone() {
    return tone;
  }
}
