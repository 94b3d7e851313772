# The distributed database of the UltraSAN paper on reduced base models. Rates are per hour.
title: Distributed database
problems:
  - id: with_repair
    kind: petri
    submodels:
      cluster:
        places: {disks: 4, down: 0}
        transitions:
          disk_failure: {rate: disks / 6000, from: disks, do: [{if: disks == 2, then: [down += 1]}]}
          disk_repair: {rate: 1, when: disks < 4, to: disks, do: [{if: disks == 3, then: [down -= 1]}]}
      pair:
        places: {units: 2, down: 0}
        transitions:
          failure: {rate: units / 2000, from: units, do: [{if: units == 0, then: [down += 1]}]}
          repair: {rate: 1, when: units < 2, to: units, do: [{if: units == 1, then: [down -= 1]}]}
      clusters: {replicate: cluster, n: 3, share: [down]}
      half: {join: [clusters, pair], share: [down]}
      storage: {replicate: half, n: 2, share: [down]}
    system: {join: [storage, pair], share: [down]}
    up: down == 0
    find:
      - states  # published 16695
      - availability  # published 0.999997
      - unavailability
      - unavailability(1)

  - id: without_repair
    kind: petri
    parameters: {disks_per_cluster: 4, controllers_per_set: 2}
    submodels:
      cluster:
        places: {disks: disks_per_cluster, down: 0}
        transitions:
          disk_failure:
            rate: disks / 6000
            when: down == 0
            from: disks
            do: [{if: disks == 2, then: [down = 1, disks = 0]}]
      controller_set:
        places: {controllers: controllers_per_set, down: 0}
        transitions:
          controller_failure: {rate: controllers / 2000, when: down == 0, from: controllers, do: [{if: controllers == 0, then: [down = 1]}]}
      processor_pair:
        places: {processors: 2, down: 0}
        transitions:
          processor_failure: {rate: processors / 2000, when: down == 0, from: processors, do: [{if: processors == 0, then: [down = 1]}]}
      clusters: {replicate: cluster, n: 3, share: [down]}
      half: {join: [clusters, controller_set], share: [down]}
      storage: {replicate: half, n: 2, share: [down]}
    system: {join: [storage, processor_pair], share: [down]}
    up: down == 0
    find:
      - states  # published 268
      - reliability(5 weeks)  # the paper prints 0.425082; both this net and as_blocks give 0.402018
  - id: spare_disks
    like: without_repair
    parameters: {disks_per_cluster: 5}
    find:
      - states  # published 1510
      - reliability(5 weeks)  # the paper prints 0.650810

  - id: spare_disks_and_controllers
    like: spare_disks
    parameters: {controllers_per_set: 3}
    find:
      - states  # published 3075
      - reliability(5 weeks)  # the paper prints 0.769799

  - id: as_blocks
    kind: blocks
    components:
      board: {mttf: 2000 h, mttr: 1 h}
      disk: {mttf: 6000 h, mttr: 1 h}
    system:
      series:
        - {series: {parallel: board, n: 2, repair: {crews: 1}}, n: 3}
        - {series: {k_of_n: disk, k: 3, n: 4, repair: {crews: 1}}, n: 6}
    find:
      - availability  # published 0.999997
      - reliability(5 weeks)
