package io.referralgateway.web;

/** Ends a request with a status and a sentence for the person who made it. */
public final class RequestException extends RuntimeException {
  private final int status;

  private RequestException(int status, String text) {
    super(text, null, false, false);
    this.status = status;
  }

  public static RequestException badRequest(String text) {
    return new RequestException(400, text);
  }

  public static RequestException forbidden(String text) {
    return new RequestException(403, text);
  }

  /** Another partner's referral gives the same answer as one that never was. */
  public static RequestException notFound(String what) {
    return new RequestException(404, "there is no such " + what);
  }

  int status() {
    return status;
  }
}
