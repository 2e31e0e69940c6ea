package io.referralgateway.web;

/** Ends a request with a status and a sentence for the person who made it. */
public final class Problem extends RuntimeException {
  private final int status;

  private Problem(int status, String text) {
    super(text, null, false, false);
    this.status = status;
  }

  public static Problem badRequest(String text) {
    return new Problem(400, text);
  }

  /** Another partner's referral gives the same answer as one that never was. */
  public static Problem notFound(String what) {
    return new Problem(404, "there is no such " + what);
  }

  int status() {
    return status;
  }
}
