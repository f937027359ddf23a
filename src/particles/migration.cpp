#include "devia/particles/migration.hpp"

#include "particles/transit.hpp"

namespace devia {
namespace {

void ignore_cell(const Cell& /*cell*/) {}

}  // namespace

Migration::Migration(const Grid& grid, std::vector<Species*> species, Order order)
    : grid_(grid), species_(std::move(species)), post_(std::make_unique<Post>(grid.comm())) {
  constexpr int strip_rows =
      8;  // more would outgrow the cache, and fewer leave more rows waiting for the next strip
  itinerary_ =
      std::make_unique<Itinerary>(grid, order == Order::in_strips ? strip_rows : grid.box().cells[1]);
  transit_ = grid.dimensions() == 1 ? in_packets(grid, species_, *post_)
                                    : one_by_one(grid, species_, *itinerary_, *post_);
}

const std::vector<std::uint32_t>& Migration::order() const { return itinerary_->order; }

Migration::~Migration() = default;

void Migration::drift(const Cell& cell, double time) { drift(cell, time, ignore_cell); }

void Migration::drift(const Cell& cell, double time, const Visit& complete) {
  transit_->drift(cell, time, complete);
}

void Migration::send() { post_->send(); }

void Migration::listen() { post_->listen(); }

void Migration::deliver() { deliver(ignore_cell); }

void Migration::deliver(const Visit& complete) {
  post_->finish();
  transit_->deliver(complete);
  post_->clear();
}

void Migration::drift_all(double time) {
  for (const std::uint32_t local : order()) drift(grid_.cells()[local], time);
  send();
  deliver();
}

}  // namespace devia
