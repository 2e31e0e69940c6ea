package io.referralgateway.support;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.Texts;
import java.util.List;

/** A v2 message as plain text, cut at its delimiters and still escaped. */
public record Hl7(String text) {
  public List<String> segments(String name) {
    return Splitter.on('\r')
        .splitToStream(text)
        .filter(segment -> segment.startsWith(name + "|"))
        .toList();
  }

  /** A field such as MSA-1, or a component such as RF1-1.4, of the first segment of that name. */
  public String get(String place) {
    List<String> numbers = Splitter.on('.').splitToList(place.substring(4));
    String segment = segments(place.substring(0, 3)).stream().findFirst().orElse("");
    String field =
        part(segment, '|', Integer.parseInt(numbers.get(0)) - (place.startsWith("MSH") ? 1 : 0));
    return numbers.size() == 1 ? field : part(field, '^', Integer.parseInt(numbers.get(1)) - 1);
  }

  /** The referral's id, wherever this type of message has it. */
  public String number() {
    return Texts.first(get("RF1-6.1"), get("ORC-2.1"), get("SCH-26.1"), get("TXA-14.1"));
  }

  public List<String> notes() {
    return segments("NTE").stream().map(nte -> part(nte, '|', 3)).toList();
  }

  /** An acknowledgement of this message. */
  public String ack(String code) {
    return "MSH|^~\\&|EHR|CLINIC|||20260302101500||ACK|1|P|2.5.1\rMSA|"
        + code
        + "|"
        + get("MSH-10")
        + "|About "
        + Ref.SURNAME
        + "\r";
  }

  private static String part(String whole, char delimiter, int index) {
    return Splitter.on(delimiter).splitToStream(whole).skip(index).findFirst().orElse("");
  }

  /** The text of a result, one line for each OBX. */
  public String story() {
    return segments("OBX").stream()
        .filter(obx -> part(obx, '|', 2).equals("TX"))
        .map(obx -> part(obx, '|', 5))
        .collect(joining("\n"));
  }
}
