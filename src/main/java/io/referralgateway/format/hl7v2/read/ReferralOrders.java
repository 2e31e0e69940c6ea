package io.referralgateway.format.hl7v2.read;

import static java.util.Objects.requireNonNull;

import io.referralgateway.format.hl7v2.AsSent;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.OrderLines;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.StructureLimits;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Tells which of a sender's orders are referrals, and cuts a message with several into one for
 * each.
 */
public record ReferralOrders(Partner sender, CodeTables tables) {
  private static final Pattern REFERRAL_WORDS =
      Pattern.compile("(?i)\\b(referral|refer to|consult)");

  /**
   * An order, or another message, on its own and before any field rule.
   *
   * @param ruled the same after them
   * @param besideReferral it is no referral, but shares its number with one in the same message
   * @param remarks what the cut has left out
   */
  public record Part(
      V2Message message,
      V2Message ruled,
      boolean isReferral,
      boolean besideReferral,
      List<String> remarks) {}

  public static boolean soundsLikeReferral(String words) {
    return REFERRAL_WORDS.matcher(words).find();
  }

  /**
   * Its parts, in their order. A message that needs no cut is its own only part.
   *
   * @throws Refusal if there would be more than {@code most}
   */
  public List<Part> split(V2Message sent, int most) {
    V2Message ruled = V2Reader.ruled(sent, tables);
    MessageType type = ruled.type();
    List<List<OrderLines.Line>> orders =
        type.isOrder() || type == MessageType.ORU || type == MessageType.ORR
            ? OrderLines.byOrder(sent, type)
            : List.of();
    int lines = orders.stream().mapToInt(List::size).sum();
    StructureLimits.require(lines, most, "batch-length", "orders");
    List<Part> parts = new ArrayList<>();
    for (List<OrderLines.Line> order : lines > 1 ? orders : List.<List<OrderLines.Line>>of()) {
      Map<Boolean, List<OrderLines.Line>> together =
          order.stream()
              .collect(
                  Collectors.partitioningBy(
                      line ->
                          !type.isOrder()
                              || order.size() == 1
                              || part(List.of(line), false).isReferral()));
      List<OrderLines.Line> main = requireNonNull(together.get(true));
      if (!main.isEmpty()) {
        parts.add(part(main, false));
      }
      requireNonNull(together.get(false))
          .forEach(line -> parts.add(part(List.of(line), !main.isEmpty())));
    }
    // A screening's panels belong together, unless another order of the message needs a message of
    // its own.
    boolean screens =
        type == MessageType.ORU
            && parts.stream().allMatch(part -> ScreeningReader.reads(part.ruled(), sender));
    return parts.size() > 1 && !screens
        ? parts
        : List.of(new Part(sent, ruled, isReferral(ruled), false, List.of()));
  }

  private Part part(List<OrderLines.Line> lines, boolean besideReferral) {
    V2Message message = OrderLines.messageOf(lines);
    V2Message ruled = V2Reader.ruled(message, tables);
    return new Part(
        message,
        ruled,
        isReferral(ruled),
        besideReferral,
        OrderLines.leftOut(lines.get(0)).stream()
            .map(
                name ->
                    name
                        + ": it stands before the first of several orders, so it is no one order's"
                        + " own and is left out")
            .toList());
  }

  /**
   * Whether the order's first OBR asks for a referral. The same types carry laboratory and imaging
   * orders.
   */
  boolean isReferral(V2Message ruled) {
    if (ruled.type().isResult()) {
      return false;
    }
    if (ruled.header().repeats(21).stream()
        .anyMatch(profile -> profile.text().toUpperCase(Locale.ROOT).contains("360X"))) {
      return true;
    }
    Field service = ruled.first("OBR").field(4);
    if (!sender.referralOrders().isEmpty()) {
      return Stream.of(service, AsSent.restore(ruled).first("OBR").field(4))
          .flatMap(each -> Stream.of(each.text(1), each.text(4)))
          .anyMatch(code -> sender.referralOrders().stream().anyMatch(code::equalsIgnoreCase));
    }
    return service.get(1).equals(Loinc.REFERRAL_NOTE.code())
        || tables.entry(CodeTable.SERVICE, service.get(1)).isPresent()
        || soundsLikeReferral(service.text());
  }

  Refusal noReferral() {
    return new Refusal(
        Refusal.Kind.UNSUPPORTED_TYPE,
        "OBR-4",
        "this order is no referral: "
            + (sender.referralOrders().isEmpty()
                ? "MSH-21 is not 360X, and OBR-4 is not 57133-1, is not in %s and names no referral or consultation. For a feed with other orders, set %s"
                    .formatted(CodeTable.SERVICE.fileName(), sender.key("hl7v2.referral-orders"))
                : "its code is not in " + sender.key("hl7v2.referral-orders")));
  }
}
