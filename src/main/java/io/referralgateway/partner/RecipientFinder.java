package io.referralgateway.partner;

import io.referralgateway.referral.Request;
import io.referralgateway.referral.diagnostics.Refusal;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Finds the recipient that a referrer means, among those that it may have. */
public record RecipientFinder(PartnerDirectory directory, Partner sender) {
  /**
   * The recipient of a new referral: the one that it names, else the first of {@code byRules} that
   * the sender may refer to, else the sender's default. Empty means that the referral is to be
   * held, as it is when it names two, or one that is only listed.
   */
  public Optional<Partner> choose(Request request, Stream<String> byRules) {
    if (sender.referring().refersToDirectory()) {
      directory.refresh();
    }
    List<String> named = named(request.recipientNames());
    boolean held =
        named.size() > 1
            || (named.isEmpty()
                && sender.referring().holdUnknownRecipient()
                && request.namesARecipient());
    Stream<String> candidates =
        held
            ? Stream.empty()
            : named.isEmpty()
                ? Stream.concat(byRules, Stream.ofNullable(sender.referring().defaultRecipient()))
                : named.stream();
    return candidates
        .filter(id -> directory.mayReferAnew(sender, id))
        .findFirst()
        .flatMap(directory::byId);
  }

  /**
   * Those that are {@link #fitting}, without the configuration's partners that the sender may not
   * refer to. Several may be left.
   *
   * @throws Refusal if that leaves none of them. Falling back to the default would send the patient
   *     somewhere that the referrer did not choose.
   */
  public List<String> named(List<String> names) {
    List<String> fitting = fitting(names);
    List<String> left =
        fitting.stream()
            .filter(id -> !directory.isConfigured(id) || directory.mayRefer(sender, id))
            .toList();
    if (left.isEmpty() && !fitting.isEmpty()) {
      requireAllowed(fitting.get(0));
    }
    return left;
  }

  /**
   * The ids meant by the first name that fits any. If that is several, the other names choose among
   * them.
   */
  public List<String> fitting(List<String> names) {
    List<String> fitting = List.of();
    for (String name : names) {
      Set<String> earlier = Set.copyOf(fitting);
      List<String> narrowed =
          directory
              .meantBy(sender, name)
              .filter(id -> earlier.isEmpty() || earlier.contains(id))
              .toList();
      fitting = narrowed.isEmpty() ? fitting : narrowed;
    }
    return fitting;
  }

  public void requireAllowed(String recipient) {
    if (!directory.mayReferAnew(sender, recipient)) {
      throw new Refusal(
          Refusal.Kind.FORBIDDEN_RECIPIENT,
          directory.mayRefer(sender, recipient)
              ? recipient + " is suspended, and gets no new referral"
              : "%s may not refer to %s; %s lists those that it may"
                  .formatted(sender.id(), recipient, sender.key("refers-to")));
    }
  }
}
