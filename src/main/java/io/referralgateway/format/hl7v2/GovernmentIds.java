package io.referralgateway.format.hl7v2;

import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Oids;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Recognises social security and driving licence numbers, wherever a message puts them. */
public final class GovernmentIds {
  private static final Pattern SSN_SHAPE = Pattern.compile("\\d{3}-\\d{2}-\\d{4}");

  private final CodeTables tables;
  private final Set<String> stated = new HashSet<>();

  public GovernmentIds(V2Message message, CodeTables tables) {
    this.tables = tables;
    // The fields are read from a copy, so that they are still reported as not mapped.
    Segment pid = Segment.empty("PID").updatedBy(message.first("PID"));
    Stream.concat(pid.field(19).values(), pid.field(20).values()).forEach(this::state);
    pid.repeats(3).stream().filter(this::isMarked).forEach(id -> state(id.get(1)));
    message.all("IN2").forEach(in2 -> state(Segment.empty("IN2").updatedBy(in2).get(2)));
  }

  /**
   * True where the type or authority says so, the number has the shape of a social security number,
   * or the message gives the same number as one elsewhere, as older policy numbers do.
   */
  public boolean includes(Field identifier) {
    return isMarked(identifier)
        || SSN_SHAPE.matcher(identifier.get(1)).matches()
        || stated.contains(bare(identifier.get(1)));
  }

  /** Senders put the type in the wrong component often enough that all are searched. */
  private boolean isMarked(Field identifier) {
    return identifier
        .values()
        .skip(1)
        .anyMatch(
            part ->
                tables.entry(CodeTable.GOVERNMENT_ID, part).isPresent()
                    || Oids.issuesGovernmentIds(part));
  }

  private void state(String number) {
    if (bare(number).length() >= 6) {
      stated.add(bare(number));
    }
  }

  private static String bare(String number) {
    return number.replaceAll("[ -]", "").toUpperCase(Locale.ROOT);
  }
}
