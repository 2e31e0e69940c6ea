package io.referralgateway.referral.diagnostics;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What a reader or writer left out or had to decide. Remarks never stop a message. */
public final class Remarks {
  private final Set<String> lines = new LinkedHashSet<>();

  public void add(String place, String remark) {
    lines.add(place + ": " + remark);
  }

  public List<String> lines() {
    return List.copyOf(lines);
  }
}
