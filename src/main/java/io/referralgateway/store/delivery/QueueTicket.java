package io.referralgateway.store.delivery;

/** What goes on the queue for a delivery: its id, with what routes and groups it. */
public record QueueTicket(String deliveryId, String referralId, String partner, DeliveryLane lane) {
  public String queue() {
    return lane.queueOf(partner);
  }
}
