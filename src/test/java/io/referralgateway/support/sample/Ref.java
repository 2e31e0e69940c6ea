package io.referralgateway.support.sample;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A REF message for a made-up patient. Each has a referral number of its own. */
public final class Ref {
  /** In every message, and looked for in the log. */
  public static final String SURNAME = "Plantedpatient";

  private static final AtomicInteger NUMBERS = new AtomicInteger();

  public final String number;
  private final List<String> segments;

  private Ref(String number, List<String> segments) {
    this.number = number;
    this.segments = segments;
  }

  public static Ref to(String recipient) {
    String number = "N" + NUMBERS.incrementAndGet();
    return new Ref(
        number,
        List.of(
            "MSH|^~\\&|EHR|CLINIC|GATEWAY|"
                + recipient
                + "|20260302101500||REF^I12^REF_I12|C-"
                + number
                + "|P|2.5.1",
            "RF1|P|R|MED||O|" + number + "|20260302",
            "PRD|RP|Exampledoctor^Dee^^^Dr|||||1999999992^NPI",
            "PID|1||MRN-"
                + number
                + "^^^CLINIC^MR||"
                + SURNAME
                + "^Tess||19680229|F|||5 Example Street^^Dayton^OH^45402",
            "DG1|1||R73.03^Prediabetes^I10"));
  }

  /** The same referral as an order of version 2.3, from a feed. */
  public static Ref order(String recipient) {
    Ref ref =
        to(recipient)
            .with("MSH-4", "FEED")
            .with("MSH-9", "ORM^O01")
            .with("MSH-12", "2.3")
            .without("RF1")
            .without("PRD")
            .without("DG1");
    return ref.plus("PV1|1|O" + "|".repeat(17) + "V-7^^^FEED")
        .plus(ref.line(ref.number, "REF42^Walking group"))
        .plus("DG1|1||R73.03^Prediabetes^I10");
  }

  /** The ORC and the OBR of a new order. */
  public String[] line(String placerNumber, String service) {
    return new String[] {
      "ORC|NW|" + placerNumber + "^EHR" + "|".repeat(10) + "1999999992^Exampledoctor^Dee",
      "OBR|1|" + placerNumber + "^EHR||" + service
    };
  }

  /** Stands for a referral that got its number elsewhere. */
  public static Ref numbered(String number) {
    return new Ref(number, List.of());
  }

  public static Ref any() {
    return to("centre");
  }

  /** Sets a field, such as PID-7, of the first segment of that name. The value goes in as it is. */
  public Ref with(String place, String value) {
    String name = place.substring(0, 3);
    int index = Integer.parseInt(place.substring(4)) - (name.equals("MSH") ? 1 : 0);
    List<String> changed = new ArrayList<>(segments);
    int at =
        IntStream.range(0, changed.size())
            .filter(i -> changed.get(i).startsWith(name))
            .findFirst()
            .orElseThrow();
    List<String> fields = new ArrayList<>(List.of(changed.get(at).split("\\|", -1)));
    while (fields.size() <= index) {
      fields.add("");
    }
    fields.set(index, value);
    changed.set(at, String.join("|", fields));
    return new Ref(number, changed);
  }

  public Ref plus(String... more) {
    return new Ref(number, Stream.concat(segments.stream(), Stream.of(more)).toList());
  }

  public Ref without(String name) {
    return new Ref(number, segments.stream().filter(segment -> !segment.startsWith(name)).toList());
  }

  /** The same referral as another event, with a new control id. */
  public Ref as(String event) {
    return with("MSH-9", "REF^" + event + "^REF_I12")
        .with("MSH-10", event + "-" + NUMBERS.incrementAndGet());
  }

  public String text() {
    return String.join("\r", segments) + "\r";
  }

  public byte[] bytes() {
    return text().getBytes(UTF_8);
  }

  /** A recipient's RRI about this referral, with a Task status in RF1-1. */
  public Ref answer(String facility, String status) {
    return as("I12")
        .with("MSH-4", facility)
        .with("MSH-9", "RRI^I12")
        .with("RF1-1", "A^^^" + status)
        .without("DG1");
  }
}
