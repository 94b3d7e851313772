# Sixteen processors and sixteen memories behind a two-stage omega network, from the UltraSAN paper on
# reduced base models. The system needs K of each. Rates are per hour.
title: Multiprocessor-multimemory system
problems:
  - id: k8
    kind: petri
    parameters: {K: 8, switch: 0.00001012}
    submodels:
      processor_group:
        places: {processors: 4, processors_lost: 0, memories_lost: 0}
        transitions:
          processor_failure:
            rate: 0.0000689 * processors
            when: &alive max(processors_lost, memories_lost) <= 16 - K
            from: processors
            to: processors_lost
          first_stage_failure:
            rate: if(processors > 0, switch, 0)
            when: *alive
            do: [processors_lost += processors, processors = 0]
      memory_group:
        places: {memories: 4, processors_lost: 0, memories_lost: 0}
        transitions:
          memory_failure: {rate: 0.0002241 * memories, when: *alive, from: memories, to: memories_lost}
          second_stage_failure:
            rate: if(memories > 0, switch, 0)
            when: *alive
            do: [memories_lost += memories, memories = 0]
      stage1: {replicate: processor_group, n: 4, share: [processors_lost, memories_lost]}
      stage2: {replicate: memory_group, n: 4, share: [processors_lost, memories_lost]}
    system: {join: [stage1, stage2], share: [processors_lost, memories_lost]}
    up: processors >= K and memories >= K
    find:
      - states  # published 3081
      - reliability(1000 h)  # published 0.994883
      - expected(processors, 1000 h)
  - id: k4
    like: k8
    parameters: {K: 4}
    find:
      - states  # published 4851
      - reliability(1000 h)  # the paper prints 0.999856
  - id: k12
    like: k8
    parameters: {K: 12}
    find:
      - states  # published 480
      - reliability(1000 h)  # published 0.747444
  - id: k16
    like: k8
    parameters: {K: 16}
    find:
      - states  # published 5
      - reliability(1000 h)  # published 0.008489
